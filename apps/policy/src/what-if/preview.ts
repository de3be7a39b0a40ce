import {
  type ManifestOutcome,
  Namespace,
  ProjectRequest,
  type WhatIfReview,
  storedKindOf,
} from '@postern/api';
import { sizeOf } from '@postern/event-store';
import { Budget, truncated } from '@postern/rbac';
import type { Quotas } from '@postern/resources';
import type { QueryCaller } from '../queries/query-caller.js';
import type { QueryContext } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, limitBytes, jsonBytes } from '../queries/size-limits.js';
import type { CallerContext } from '../rbac/writer.js';
import { accessChanges } from './access-changes.js';
import { DryRun } from './dry-run.js';
import { type Manifest, manifestsOf } from './manifests.js';
import { Overlay, NotLoadedError } from './overlay.js';

/** For the dry run of all manifests: a second or two of work, spread over many time slices. */
const MAX_STEPS = 60_000_000;
const STEPS_PER_STORED_BYTE = 8;
const STEPS_PER_LOADED_BYTE = 2;

/** A small manifest can be applied to a large object, which is then copied and checked as a whole. */
function stepsToApply(caller: QueryCaller, overlay: Overlay, { served, name, namespace }: Manifest): number {
  if (!served || served === ProjectRequest) return 0;
  const kind = storedKindOf(served);
  // A project's own bindings govern the requests that name it.
  const project = kind === Namespace ? name : namespace;
  if (!overlay.isEdited(kind, name, namespace) && !caller.mayRead(served, name, project)) return 0;
  return jsonBytes(overlay.get(kind, name, namespace) ?? {}) * STEPS_PER_STORED_BYTE;
}

/** Retries `work` until the overlay has loaded all that it reads. */
async function withObjects<Result>(budget: Budget, work: () => Result): Promise<Result> {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NotLoadedError)) throw error;
      const object = await error.load();
      budget.spend(object ? sizeOf(object) * STEPS_PER_LOADED_BYTE : 0);
    }
  }
}

async function tryManifests(
  { caller, pause }: QueryContext,
  dryRun: DryRun,
  overlay: Overlay,
  { namespace = 'default', ...spec }: WhatIfReview['spec'],
): Promise<ManifestOutcome[]> {
  const budget = new Budget(MAX_STEPS);
  const outcomes: ManifestOutcome[] = [];
  for (const action of ['replace', 'apply', 'delete'] as const) {
    for (const manifest of manifestsOf(spec[action] ?? [], `spec.${action}`, namespace)) {
      await pause();
      if (action !== 'delete')
        budget.spend(await withObjects(budget, () => stepsToApply(caller, overlay, manifest)));
      outcomes.push(await withObjects(budget, () => dryRun.try(action, manifest, budget.part())));
    }
  }
  return outcomes;
}

/** Long messages are shortened before any outcome is left out. */
function listedOutcomes(all: readonly ManifestOutcome[]): ManifestOutcome[] {
  const whole = limitBytes(all, MAX_LIST_BYTES);
  if (whole.length === all.length) return whole;
  const shortened = all.map(({ message, ...outcome }) => ({
    ...outcome,
    message: message && truncated(message),
  }));
  return limitBytes(shortened, MAX_LIST_BYTES);
}

/** Who would gain and lose what, if the caller applied and deleted the manifests. It changes nothing. */
export async function preview(
  context: QueryContext,
  callerContext: CallerContext,
  quotas: Quotas,
  spec: WhatIfReview['spec'],
): Promise<NonNullable<WhatIfReview['status']>> {
  const overlay = new Overlay(context);
  const outcomes = await tryManifests(
    context,
    new DryRun(overlay, callerContext, quotas, spec.serverSide),
    overlay,
    spec,
  );
  const { changes, hasMore, notes } = await accessChanges(context, overlay, spec.cluster);
  const objects = listedOutcomes(outcomes);
  return { objects, changes, notes, truncated: hasMore || objects.length < outcomes.length || undefined };
}
