import { ClusterRole, Role } from '@postern/api';
import { type Grant, type User, principalOf, scopeOf } from '@postern/rbac';
import { bindingKindIn } from '../rbac/kinds.js';
import type { Disclosure } from './access-paths.js';
import type { Asker } from '../questions/asker.js';

/** The bindings and roles that the asker could read directly. */
export function readableBy(asker: Asker): Disclosure {
  return {
    binding: ({ binding: { metadata } }) =>
      asker.mayRead(bindingKindIn(metadata.namespace), metadata.name, metadata.namespace),
    role: ({ binding: { metadata, roleRef } }) =>
      roleRef.kind === 'Role'
        ? asker.mayRead(Role, roleRef.name, metadata.namespace)
        : asker.mayRead(ClusterRole, roleRef.name),
    subject: () => false,
  };
}

/** Adds one's own share of a binding, whose name, role and rules a review of oneself tells anyway. */
export function withOwnGrants(others: Disclosure, { name, groups }: User): Disclosure {
  const ownGroups = new Set(groups);
  const isOwn = ({ subject, binding }: Grant) => {
    const principal = principalOf(subject, scopeOf(binding));
    if (principal?.type === 'user') return principal.name === name;
    // Only a member's question leads to a grant to a holders' group.
    return principal?.type === 'holders' || ownGroups.has(subject.name);
  };
  return {
    ...others,
    binding: (grant) => isOwn(grant) || others.binding(grant),
    role: (grant) => isOwn(grant) || others.role(grant),
  };
}
