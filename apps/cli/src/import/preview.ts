import {
  type AccessChange,
  ClusterRole,
  isTried,
  Namespace,
  type TimedRule,
  WhatIfReview,
} from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import { describeSubject } from '../reviews/format.js';
import type { Findings } from './findings.js';
import { inParallel } from './in-parallel.js';
import type { Plan, Step } from './plan.js';
import { type Item, questionsAbout, stepsOf } from './questions.js';
import { isRefusal, send } from './write.js';

/** The answers to several what-ifs as one. Each compares with the present, so no gain is missed. */
class Changes {
  private readonly bySubject = new Map<string, AccessChange>();
  /** Most rules are the same for many people, and a large import would otherwise hold each thousands of times. */
  private readonly rules = new Map<string, TimedRule>();

  add({ gained, lost, ...place }: AccessChange): void {
    const { subject, namespace = '', cluster = '', managedNamespaces = false } = place;
    const key = JSON.stringify([namespace, describeSubject(subject), cluster, managedNamespaces]);
    const lists = { gained, lost };
    const change = this.bySubject.get(key) ?? { ...place, gained: [], lost: [] };
    this.bySubject.set(key, change);
    for (const list of ['gained', 'lost'] as const)
      change[list] = [...new Set([...change[list], ...lists[list].map((rule) => this.shared(rule))])];
  }

  /** The cluster-wide ones come first. */
  get all(): AccessChange[] {
    return [...this.bySubject].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, change]) => change);
  }

  private shared(rule: TimedRule): TimedRule {
    const text = JSON.stringify(rule);
    const known = this.rules.get(text) ?? rule;
    this.rules.set(text, known);
    return known;
  }
}

/** Asks the server what the plan would do, and takes out of the plan what the server would refuse. */
export class Preview {
  private readonly changes = new Changes();
  private readonly refusals = new Map<Step, string>();
  private readonly incomplete = new Set<Step>();
  private readonly order: Map<Step, number>;

  constructor(
    private readonly api: ApiClient,
    private readonly plan: Plan,
  ) {
    this.order = new Map(plan.writes.map((step, index) => [step, index]));
  }

  async run(findings: Findings): Promise<AccessChange[]> {
    const { writes, outcome } = this.plan;
    const tried = new Set(writes.filter(({ object }) => isTried({ ...object })));
    await inParallel(
      writes.filter((step) => !tried.has(step)),
      (step) => this.dryRun(step),
    );
    for (const items of questionsAbout([...tried], outcome)) await this.ask(items);

    for (const step of writes) {
      const refusal = this.refusals.get(step);
      if (refusal !== undefined) this.plan.refuse(step.key, refusal);
      else if (this.incomplete.has(step))
        findings.add(
          'different',
          step.key,
          'it affects too many for the preview: more may gain than are listed',
        );
    }
    this.plan.refuseDependents();
    return this.changes.all;
  }

  /** An account in a project that does not exist yet cannot be tried. */
  private async dryRun(step: Step): Promise<void> {
    const { namespace } = step.object.metadata;
    if (namespace !== undefined && !this.plan.here.find(Namespace, namespace)) return;
    try {
      await send(this.api, step.action, step.object, { dryRun: true });
    } catch (error) {
      if (!isRefusal(error)) throw error;
      this.refusals.set(step, error.message);
    }
  }

  private async ask(items: Item[]): Promise<void> {
    const steps = [...stepsOf(items)].sort((a, b) => (this.order.get(a) ?? 0) - (this.order.get(b) ?? 0));
    const replace = steps.map((step) => this.plan.bodyOf(step));
    try {
      const { status } = await this.api.review(WhatIfReview, { replace });
      if (status.truncated && this.isWorthDividing(items)) {
        await this.divide(items);
        return;
      }
      for (const change of status.changes) this.changes.add(change);
      for (const { step } of items) {
        const { outcome, message = '' } = status.objects[steps.indexOf(step)] ?? {};
        if (outcome === 'refused') this.refusals.set(step, message);
        if (status.truncated) this.incomplete.add(step);
      }
    } catch (error) {
      if (!isApiError(error, 400, 403, 413, 503)) throw error;
      if (items.length > 1) return this.divide(items);
      if (error.code === 503) throw error;
      for (const { step } of items) this.refusals.set(step, `it cannot be previewed: ${error.message}`);
    }
  }

  /** A cluster role that alone affects too many does so in every question that it is part of. */
  private isWorthDividing(items: Item[]): boolean {
    const isTooMuch = (step: Step) => step.object.kind === ClusterRole.kind && this.incomplete.has(step);
    return items.length > 1 && !items.every(({ context }) => context.some(isTooMuch));
  }

  private async divide(items: Item[]): Promise<void> {
    const half = Math.ceil(items.length / 2);
    await this.ask(items.slice(0, half));
    await this.ask(items.slice(half));
  }
}
