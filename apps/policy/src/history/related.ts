import { DisabledUser, Identity, type Kind, User } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { CLUSTER } from '@postern/rbac';
import { type Stream, streamOf } from '../queries/past-events.js';
import type { QueryContext } from '../queries/query-runner.js';

const MAX_IDENTITIES = 20;

/** The other objects whose events stop a user from logging in, as far as the caller may read them. */
export async function relatedToUser(
  { caller, past, position }: QueryContext,
  name: string,
): Promise<{ streams: Stream[]; notes: string[] }> {
  let identities: string[] = [];
  for await (const { data } of past.log.events(await past.lastOf(User, CLUSTER, [name], position)))
    ({ identities } = data.object as User);

  const all: { kind: Kind; name: string }[] = [
    { kind: DisabledUser, name },
    ...identities.slice(0, MAX_IDENTITIES).map((identity) => ({ kind: Identity, name: identity })),
  ];
  const readable = all.filter(({ kind, name }) => caller.mayRead(kind, name));
  const hidden = new Set(all.filter((each) => !readable.includes(each)).map(({ kind }) => kind.plural));
  const notes = [...hidden].map(
    (plural) => `Events of ${plural} are left out, because you may not read them.`,
  );
  if (identities.length > MAX_IDENTITIES)
    notes.push(`Only the first ${MAX_IDENTITIES} identities of the user are included.`);
  return { streams: readable.map(({ kind, name }) => streamOf(kind, name)), notes };
}

/** Of an identity's events, only a denial belongs in its user's history. */
export const concernsUser = ({ type, data: { object } }: PosternEvent, name: string) =>
  object.kind !== Identity.kind || (type === 'identity.denied' && (object as Identity).user.name === name);
