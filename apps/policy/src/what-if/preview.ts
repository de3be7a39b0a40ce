import {
  type ManifestOutcome,
  Namespace,
  ProjectRequest,
  type WhatIfReview,
  storedKindOf,
} from '@postern/api';
import { Budget, truncated } from '@postern/rbac';
import type { Quotas } from '@postern/resources';
import type { QueryCaller } from '../queries/query-caller.js';
import type { QueryContext } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, limitBytes, jsonBytes } from '../queries/size-limits.js';
import type { CallerContext } from '../rbac/writer.js';
import { accessChanges } from './access-changes.js';
import { DryRun } from './dry-run.js';
import { type Manifest, manifestsOf } from './manifests.js';
import { Overlay, withObjects } from './overlay.js';
import { warnerOf } from './warnings.js';

/** For the dry run of all manifests: a second or two of work, spread over many time slices. */
const MAX_STEPS = 60_000_000;
const STEPS_PER_STORED_BYTE = 8;

/** A small manifest can be applied to a large object, which is then copied and checked as a whole. */
function stepsToApply(caller: QueryCaller, overlay: Overlay, { served, name, namespace }: Manifest): number {
  if (!served || served === ProjectRequest) return 0;
  const kind = storedKindOf(served);
  // A project's own bindings govern the requests that name it.
  const project = kind === Namespace ? name : namespace;
  if (!overlay.isEdited(kind, name, namespace) && !caller.mayRead(served, name, project)) return 0;
  return jsonBytes(overlay.get(kind, name, namespace) ?? {}) * STEPS_PER_STORED_BYTE;
}

async function tryManifests(
  context: QueryContext,
  dryRun: DryRun,
  overlay: Overlay,
  { namespace = 'default', ...spec }: WhatIfReview['spec'],
): Promise<ManifestOutcome[]> {
  const { caller, pause } = context;
  const budget = new Budget(MAX_STEPS);
  const tried: [Manifest, ManifestOutcome][] = [];
  for (const action of ['replace', 'apply', 'delete'] as const) {
    for (const manifest of manifestsOf(spec[action] ?? [], `spec.${action}`, namespace)) {
      await pause();
      if (action !== 'delete')
        budget.spend(await withObjects(budget, () => stepsToApply(caller, overlay, manifest)));
      tried.push([manifest, await withObjects(budget, () => dryRun.try(action, manifest, budget.part()))]);
    }
  }
  // A later manifest may create or delete a binding's role.
  const warningsAbout = warnerOf(context, overlay);
  const outcomes: ManifestOutcome[] = [];
  for (const [manifest, outcome] of tried) {
    await pause();
    const isStored = ['created', 'updated', 'unchanged'].includes(outcome.outcome);
    // Those who may not bind just any role are refused one that does not exist.
    const isNotFound = outcome.outcome === 'refused' && !!outcome.message?.endsWith(' not found');
    const ofRole = isStored || isNotFound ? warningsAbout(manifest, isStored) : [];
    const warnings = [...(outcome.warnings ?? []), ...ofRole];
    outcomes.push({ ...outcome, warnings: warnings.length > 0 ? warnings : undefined });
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
    warnings: outcome.warnings?.map((warning) => truncated(warning)),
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
  const { changes, hasMore, notes } = await accessChanges(context, overlay, spec);
  const objects = listedOutcomes(outcomes);
  return { objects, changes, notes, truncated: hasMore || objects.length < outcomes.length || undefined };
}
