/** The past belongs to a UID. Only those who may review the whole cluster see earlier holders of a name. */
import { Namespace, ServiceAccount, User, parseServiceAccountUserName } from '@postern/api';
import { CLUSTER } from '@postern/rbac';
import { type Stream, streamOf } from './past-events.js';
import type { QuestionContext } from './questions.js';

function streamsNaming(user: string): Stream[] {
  const account = parseServiceAccountUserName(user);
  if (!account) return [streamOf(User, user)];
  // An account that does not exist can still be impersonated, and is in its project's group.
  return [streamOf(ServiceAccount, account.name, account.namespace), streamOf(Namespace, account.namespace)];
}

/** The position from which the asker's name is theirs, or 0 if it has never been another's. */
export async function ownNameSince({ asker, past, position }: QuestionContext): Promise<number> {
  if (asker.mayReview(CLUSTER)) return 0;
  let since = 0;
  for (const stream of streamsNaming(asker.user.name)) {
    const latest = await past.lastChange(stream, position, ['created', 'deleted']);
    if (!latest) continue;
    const isReused = latest.change === 'deleted' || (await past.hasEventsBefore(stream, latest.position));
    if (isReused) since = Math.max(since, latest.position);
  }
  return since;
}

/** Where the latest object of a name, until a position, was created. */
export async function createdAt(
  { past, position }: Pick<QuestionContext, 'past' | 'position'>,
  stream: Stream,
): Promise<number | undefined> {
  return (await past.lastChange(stream, position, ['created']))?.position;
}
