import { GROUPS } from '@postern/api';
import { principalKey, principalsOf } from '@postern/rbac';
import { replacementOf } from '../defaults/default-policy.js';
import { administers } from './administrators.js';
import type { EffectiveGrant, Link } from './grant-walk.js';

const EVERYONE: readonly string[] = [
  GROUPS.authenticated,
  GROUPS.authenticatedOAuth,
  GROUPS.unauthenticated,
  GROUPS.serviceAccounts,
];

function isDefault({ binding, principal }: Link): boolean {
  const original = replacementOf(binding);
  return (
    original?.roleRef.kind === binding.roleRef.kind &&
    original.roleRef.name === binding.roleRef.name &&
    principalsOf(original).some((each) => principalKey(each.principal) === principalKey(principal))
  );
}

/**
 * Whether Postern itself makes this grant, and it names no person. A name is not enough to tell, because anyone
 * can call a binding `system:…`, or add a subject to a default one.
 */
export function isSystemGrant({ link, through, role, holder, group, whyNoMembers }: EffectiveGrant): boolean {
  if (group !== undefined || whyNoMembers === 'hidden') return false;
  if (!isDefault(link) || (through && !isDefault(through))) return false;
  // Someone has edited a role that everyone has.
  return !(
    EVERYONE.includes(holder.name) && administers(role?.rules ?? [], !link.binding.metadata.namespace)
  );
}
