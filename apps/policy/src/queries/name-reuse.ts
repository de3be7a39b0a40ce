/** Names can be reused. Only those who may review the whole cluster see the history of an earlier holder. */
import { Namespace, ServiceAccount, User, parseServiceAccountUserName } from '@postern/api';
import { CLUSTER } from '@postern/rbac';
import { type Stream, streamOf } from './past-events.js';
import type { QueryContext } from './query-runner.js';

function streamsNaming(user: string): Stream[] {
  const account = parseServiceAccountUserName(user);
  if (!account) return [streamOf(User, user)];
  // An account that does not exist can still be impersonated, and is in its project's group.
  return [streamOf(ServiceAccount, account.name, account.namespace), streamOf(Namespace, account.namespace)];
}

/** The position from which the caller's name is theirs, or 0 if nobody had it before. */
export async function ownNameSince({ caller, past, position }: QueryContext): Promise<number> {
  if (caller.mayReview(CLUSTER)) return 0;
  let since = 0;
  for (const stream of streamsNaming(caller.user.name)) {
    const latest = await past.lastChange(stream, position, ['created', 'deleted']);
    if (!latest) continue;
    const isReused = latest.change === 'deleted' || (await past.hasEventsBefore(stream, latest.position));
    if (isReused) since = Math.max(since, latest.position);
  }
  return since;
}

/** The position at which the latest object of this name was created, up to the context's position. */
export async function createdAt(
  { past, position }: Pick<QueryContext, 'past' | 'position'>,
  stream: Stream,
): Promise<number | undefined> {
  return (await past.lastChange(stream, position, ['created']))?.position;
}
