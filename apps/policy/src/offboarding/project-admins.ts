import { Group, GROUPS, type OffboardingFollowUp, quote, RoleBinding } from '@postern/api';
import type { InMemoryObjects } from '@postern/event-store';
import { accountProjectOf, grantsOf, NEVER, type Policy, type Principal } from '@postern/rbac';
import type { PastAccess } from './past-access.js';

const MANAGING = { verb: 'create', group: RoleBinding.group, resource: RoleBinding.plural };
const EVERYONE: readonly string[] = [GROUPS.authenticated, GROUPS.authenticatedOAuth];

interface Present {
  policy: Policy;
  view: Pick<InMemoryObjects, 'get'>;
}

/** Whether a binding of the project lets another person manage its members, for ever. Dedicated administrators do not count. */
function hasOtherAdmin({ policy, view }: Present, project: string, leaver: string): boolean {
  const remains = (name: string) => name !== leaver && !policy.isDisabled(name);
  const hasPerson = (principal: Principal | undefined) => {
    if (!principal || principal.type === 'holders' || accountProjectOf(principal)) return false;
    const { type, name } = principal;
    if (type === 'user') return remains(name);
    return EVERYONE.includes(name) || !!view.get(Group, name)?.users.some(remains);
  };
  return [...policy.bindingsIn(project)].some(
    ([roleKey, bindings]) =>
      policy.roleByKey(roleKey)?.allows(MANAGING) &&
      bindings.some(({ grants }) =>
        grants.some((grant) => grant.givesRole && grant.expiresAt === NEVER && hasPerson(grant.principal)),
      ),
  );
}

/** Reports a project that the leaver administered, if nobody else does now. */
export function projectWithoutAdmin(
  { policy, user, leaver }: Pick<PastAccess, 'policy' | 'user' | 'leaver'>,
  present: Present,
  project: string,
): OffboardingFollowUp[] {
  const wasAdmin = grantsOf(policy, user, project, leaver.time).some(
    ({ scope, through, roleKey }) =>
      scope === project && !through && policy.roleByKey(roleKey)?.allows(MANAGING),
  );
  if (!wasAdmin || hasOtherAdmin(present, project, leaver.name)) return [];
  const message = `Project ${quote(project)} has no other permanent admin. Grant "admin" to someone, or delete the project.`;
  return [{ type: 'ProjectWithoutAdmin', namespace: project, message }];
}
