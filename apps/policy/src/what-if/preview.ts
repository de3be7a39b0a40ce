import { type ManifestOutcome, type WhatIfReview, badRequest } from '@postern/api';
import { Budget, clipped } from '@postern/rbac';
import { ANSWER_BYTES, fitting } from '../questions/fitting.js';
import type { QuestionContext } from '../questions/questions.js';
import { accessChanges } from './access-changes.js';
import { Draft } from './draft.js';
import { manifestsOf } from './manifests.js';
import { Rehearsal } from './rehearsal.js';

/** For trying all of the manifests: a second or two of work, in many slices. */
const MAX_STEPS = 60_000_000;

async function rehearse(
  { asker, now, pause }: QuestionContext,
  draft: Draft,
  { namespace = 'default', ...spec }: WhatIfReview['spec'],
): Promise<ManifestOutcome[]> {
  const rehearsal = new Rehearsal(draft, asker.user, now);
  const outcomes: ManifestOutcome[] = [];
  for (const action of ['apply', 'delete'] as const) {
    for (const manifest of manifestsOf(spec[action], `spec.${action}`, namespace)) {
      await pause();
      outcomes.push(rehearsal.try(action, manifest));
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
  spec: WhatIfReview['spec'],
): Promise<NonNullable<WhatIfReview['status']>> {
  const draft = new Draft(context.view, context.policy);
  const outcomes = await rehearse(context, draft, spec);
  const { changes, hasMore } = await accessChanges(context, draft);
  const objects = listedOutcomes(outcomes);
  return { objects, changes, truncated: hasMore || objects.length < outcomes.length || undefined };
}
