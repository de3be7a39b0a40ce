import { ClusterRole, Role } from '@postern/api';
import { type Grant, type User, principalOf, scopeOf } from '@postern/rbac';
import type { QueryCaller } from '../queries/query-caller.js';
import { bindingKindIn } from '../rbac/kinds.js';
import type { Disclosure } from './access-paths.js';

/** Discloses the bindings and roles that the caller could read directly. */
export function readableBy(caller: QueryCaller): Disclosure {
  return {
    binding: ({ binding: { metadata } }) =>
      caller.mayRead(bindingKindIn(metadata.namespace), metadata.name, metadata.namespace),
    role: ({ binding: { metadata, roleRef } }) =>
      roleRef.kind === 'Role'
        ? caller.mayRead(Role, roleRef.name, metadata.namespace)
        : caller.mayRead(ClusterRole, roleRef.name),
    subject: () => false,
  };
}

/** Also discloses the caller's own grants. A self review shows their names, roles and rules anyway. */
export function withOwnGrants(others: Disclosure, { name, groups }: User): Disclosure {
  const ownGroups = new Set(groups);
  const isOwn = ({ subject, binding }: Grant) => {
    const principal = principalOf(subject, scopeOf(binding));
    if (principal?.type === 'user') return principal.name === name;
    // A grant to a holders' group is found only if the user is a member.
    return principal?.type === 'holders' || ownGroups.has(subject.name);
  };
  return {
    ...others,
    binding: (grant) => isOwn(grant) || others.binding(grant),
    role: (grant) => isOwn(grant) || others.role(grant),
  };
}
