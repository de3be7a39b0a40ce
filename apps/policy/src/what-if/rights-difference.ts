import type { PolicyRule, TimedRule } from '@postern/api';
import { CLUSTER, type Grant, NEVER, type Policy, type Rule, cover } from '@postern/rbac';

/** Someone's grants in one namespace, under one policy. */
export interface Rights {
  policy: Policy;
  grants: readonly Grant[];
}

const roleKeysAt = ({ grants }: Rights, time: number) =>
  [...new Set(grants.filter(({ expiresAt }) => time < expiresAt).map(({ roleKey }) => roleKey))].sort();

const instant = (time: number) => new Date(time).toISOString();

/** Compares rights from now on. Most people share their roles with others, so each comparison is remembered. */
export class RightsDifference {
  private readonly known = new Map<Policy, Map<string, Rule[]>>();

  constructor(private readonly now: number) {}

  /** What `more` allows and `less` does not, and when. */
  beyond(more: Rights, less: Rights, namespace: string): TimedRule[] {
    const expiries = [...more.grants, ...less.grants].map(({ expiresAt }) => expiresAt);
    const starts = [...new Set([this.now, ...expiries])].filter((time) => time < NEVER).sort((a, b) => a - b);
    const spans: { rule: Rule; from: number; until: number }[] = [];
    const latest = new Map<string, (typeof spans)[number]>();

    for (const [index, from] of starts.entries()) {
      const until = starts[index + 1] ?? NEVER;
      for (const rule of this.beyondAt(more, less, from)) {
        // Only a cluster binding grants a path.
        if (rule.nonResourceURLs && namespace !== CLUSTER) continue;
        const identity = JSON.stringify(rule);
        const open = latest.get(identity);
        if (open && open.until >= from) open.until = until;
        else {
          const span = { rule, from, until };
          spans.push(span);
          latest.set(identity, span);
        }
      }
    }
    return spans.map(({ rule, from, until }) => ({
      ...(rule as PolicyRule),
      ...(from > this.now && { from: instant(from) }),
      ...(until < NEVER && { until: instant(until) }),
    }));
  }

  private beyondAt(more: Rights, less: Rights, time: number): Rule[] {
    const [moreKeys, lessKeys] = [roleKeysAt(more, time), roleKeysAt(less, time)];
    const known = this.known.get(more.policy) ?? new Map<string, Rule[]>();
    this.known.set(more.policy, known);
    const question = JSON.stringify([moreKeys, lessKeys]);
    let lacking = known.get(question);
    if (!lacking) {
      const held = lessKeys.flatMap((key) => less.policy.roleByKey(key) ?? []);
      const added = moreKeys
        .flatMap((key) => more.policy.roleByKey(key) ?? [])
        .filter((role) => !held.includes(role));
      lacking = cover(
        held.flatMap(({ rules }) => rules),
        added.flatMap(({ rules }) => rules),
      ).lacking;
      known.set(question, lacking);
    }
    return lacking;
  }
}
