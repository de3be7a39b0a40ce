/** An administrator here is a cluster-admin whose grant does not expire. */
import { DisabledUser, Group, GROUPS, User } from '@postern/api';
import { type RequestContext, requestersOf } from '@postern/contracts';
import type { ObjectReader } from '@postern/event-store';
import { authorize, NEVER, type Policy, whoCan } from '@postern/rbac';
import { ANYTHING, type Writer } from '../rbac/writer.js';
import { isPermanentAdmin, type Person } from './disabling-rules.js';

/** Each is looked up. A failure to find one among so many only refuses a request. */
const MAX_CANDIDATES = 100;

interface Disabling {
  writer: Writer;
  context: RequestContext;
  policy: Policy;
  objects: Pick<ObjectReader, 'get'>;
  person: Person;
}

/**
 * Whether disabling this person would leave no administrator who is known to be able to log in. Postern cannot know
 * that anyone still has `admin.kubeconfig` or kubeadmin's password, so those count only as the caller.
 */
export function isLastAdministrator({ writer, context, policy, objects, person }: Disabling): boolean {
  const remains = (name: string) => name !== person.name && !objects.get(DisabledUser, name);
  const callerIsAdmin = isPermanentAdmin(writer);
  if (callerIsAdmin && requestersOf(context).every(remains)) return false;

  const groups = [...person.groups, GROUPS.authenticatedOAuth, GROUPS.authenticated];
  // The caller's rights may be theirs too, through an impersonation or a certificate from another authority.
  if (!callerIsAdmin && !authorize(policy, { name: person.name, groups }, ANYTHING, NEVER - 1).allowed)
    return false;

  const admins = whoCan(policy, ANYTHING, NEVER - 1);
  const members = admins.groups.flatMap((name) => objects.get(Group, name)?.users ?? []);
  const candidates = [...new Set([...admins.users, ...members])]
    .filter((name) => !policy.isDisabled(name))
    .slice(0, MAX_CANDIDATES);
  return !candidates.some((name) => remains(name) && objects.get(User, name)?.identities.length);
}
