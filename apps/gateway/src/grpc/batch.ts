import { StatusError } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import type { View } from '@postern/event-store';
import { CLUSTER } from '@postern/rbac';
import { POLICY_INDEX } from '@postern/resources';
import { timeSlices, type Share } from '@postern/runtime';

const POLICY_KINDS = POLICY_INDEX.kinds.map(({ kind }) => kind);
/** How often each question may be decided, on average. */
const MAX_ROUNDS = 5;

/**
 * Decides many questions in slices, and still against one state: those whose roles or bindings
 * change between two slices are decided again.
 */
export async function decideAll<Question extends { project: string }, Answer>(
  view: View,
  share: Share,
  questions: readonly Question[],
  decide: (question: Question) => Answer,
): Promise<Answer[]> {
  const answers = new Array<Answer>(questions.length);
  const open = new Map(questions.entries());
  const reopen = (projects: ReadonlySet<string>) => {
    for (const [index, question] of projects.size > 0 ? questions.entries() : [])
      if (projects.has(CLUSTER) || projects.has(question.project)) open.set(index, question);
  };
  const unsubscribe = view.subscribe({
    applied: (changes) => reopen(new Set(changes.flatMap(projectOfPolicy))),
    replaced: () => reopen(new Set([CLUSTER])),
  });
  try {
    let decisions = 0;
    for (const [index, question] of open) {
      if (++decisions > MAX_ROUNDS * questions.length)
        throw new StatusError(
          'Conflict',
          'the policy kept changing while the batch was decided; send fewer checks',
        );
      open.delete(index);
      answers[index] = decide(question);
      if (open.size > 0 && timeSlices.isOver()) await timeSlices.next(share);
    }
    return answers;
  } finally {
    unsubscribe();
  }
}

function projectOfPolicy(event: PosternEvent): string[] {
  const { kind, metadata } = event.data.object;
  return POLICY_KINDS.includes(kind) ? [metadata.namespace ?? CLUSTER] : [];
}
