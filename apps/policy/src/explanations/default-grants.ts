import { type Grant, principalKey, principalsOf } from '@postern/rbac';
import { replacementOf } from '../defaults/default-policy.js';
import type { AnyBinding } from '../rbac/kinds.js';

/** Whether Postern itself makes this grant. The role and the subject count too, so none can hide behind a name. */
export function isDefaultGrant(grant: Pick<Grant, 'binding' | 'principal' | 'clusters'>): boolean {
  const { binding, principal, clusters } = grant;
  const original = replacementOf(binding as AnyBinding);
  if (!original || !principal || clusters) return false;
  const { kind, name } = original.roleRef;
  return (
    kind === binding.roleRef.kind &&
    name === binding.roleRef.name &&
    principalsOf(original).some((each) => principalKey(each.principal) === principalKey(principal))
  );
}
