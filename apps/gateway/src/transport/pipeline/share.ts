import { parseServiceAccountUserName, USERS } from '@postern/api';
import type { RequestContext } from '@postern/contracts';
import type { View } from '@postern/event-store';
import { addressKey, type Share } from '@postern/flow-control';
import { PROJECT_INDEX } from '../../storage/project-index.js';

const ANONYMOUS = 'anonymous';

export const isAnonymous = ({ group }: Share) => group === ANONYMOUS;

export const shareOfAddress = (address = ''): Share => ({
  caller: `address:${addressKey(address)}`,
  group: ANONYMOUS,
});

/** Whom a request counts against. Neither more accounts nor more projects give anyone a larger share. */
export function shareOf(
  view: Pick<View, 'index'>,
  { user, impersonator }: RequestContext,
  peer: { readonly address?: string },
): Share {
  const { name } = impersonator ?? user;
  if (name === USERS.anonymous) return shareOfAddress(peer.address);
  const project = parseServiceAccountUserName(name)?.namespace;
  const caller = project ? `project:${project}` : `user:${name}`;
  const requester = project && view.index(PROJECT_INDEX).get(project)?.requester;
  return { caller, group: requester ? `requester:${requester}` : caller };
}
