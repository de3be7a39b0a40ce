import { ClusterRole, ClusterRoleBinding, Group, Namespace, Role, RoleBinding } from '@postern/api';
import { type Kind, type ManifestOutcome, type WhatIfReview, storedKindOf } from '@postern/api';
import { sizeOf } from '@postern/event-store';
import { Budget, clipped } from '@postern/rbac';
import type { Asker } from '../questions/asker.js';
import { ANSWER_BYTES, fitting, jsonBytes } from '../questions/fitting.js';
import type { QuestionContext } from '../questions/questions.js';
import type { Caller } from '../rbac/writer.js';
import { accessChanges } from './access-changes.js';
import { Draft, NotLoaded } from './draft.js';
import { type Manifest, manifestsOf } from './manifests.js';
import { Rehearsal } from './rehearsal.js';

/** For trying all of the manifests: a second or two of work, in many slices. */
const MAX_STEPS = 60_000_000;
const STEPS_PER_STORED_BYTE = 8;
const STEPS_PER_LOADED_BYTE = 2;

const REWRITTEN: readonly Kind[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding, Group, Namespace];

/** A small manifest can be applied to a large object, which is then copied and checked as a whole. */
function stepsToApply(asker: Asker, draft: Draft, { served, name, namespace }: Manifest): number {
  const kind = served && storedKindOf(served);
  // A project's own bindings govern the requests that name it.
  const place = kind === Namespace ? name : namespace;
  if (!kind || !REWRITTEN.includes(kind) || !asker.mayRead(served, name, place)) return 0;
  return jsonBytes(draft.get(kind, name, namespace) ?? {}) * STEPS_PER_STORED_BYTE;
}

/** Runs `work` again until the draft has loaded all that it reads. */
async function withObjects<Result>(budget: Budget, work: () => Result): Promise<Result> {
  for (;;) {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof NotLoaded)) throw error;
      const object = await error.load();
      budget.spend(object ? sizeOf(object) * STEPS_PER_LOADED_BYTE : 0);
    }
  }
}

async function rehearse(
  { asker, now, pause }: QuestionContext,
  caller: Caller,
  draft: Draft,
  { namespace = 'default', ...spec }: WhatIfReview['spec'],
): Promise<ManifestOutcome[]> {
  const rehearsal = new Rehearsal(draft, caller, now);
  const budget = new Budget(MAX_STEPS);
  const outcomes: ManifestOutcome[] = [];
  for (const action of ['apply', 'delete'] as const) {
    for (const manifest of manifestsOf(spec[action], `spec.${action}`, namespace)) {
      await pause();
      if (action === 'apply')
        budget.spend(await withObjects(budget, () => stepsToApply(asker, draft, manifest)));
      outcomes.push(await withObjects(budget, () => rehearsal.try(action, manifest, budget.part())));
    }
  }
  return outcomes;
}

/** Long messages are shortened before any outcome is left out. */
function listedOutcomes(all: readonly ManifestOutcome[]): ManifestOutcome[] {
  const whole = fitting(all, ANSWER_BYTES);
  if (whole.length === all.length) return whole;
  const shortened = all.map(({ message, ...outcome }) => ({
    ...outcome,
    message: message && clipped(message),
  }));
  return fitting(shortened, ANSWER_BYTES);
}

/** Who would gain and lose what, if the caller applied and deleted the manifests. It changes nothing. */
export async function preview(
  context: QuestionContext,
  caller: Caller,
  spec: WhatIfReview['spec'],
): Promise<NonNullable<WhatIfReview['status']>> {
  const draft = new Draft(context);
  const outcomes = await rehearse(context, caller, draft, spec);
  const { changes, hasMore } = await accessChanges(context, draft);
  const objects = listedOutcomes(outcomes);
  return { objects, changes, truncated: hasMore || objects.length < outcomes.length || undefined };
}
