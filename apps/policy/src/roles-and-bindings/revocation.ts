/**
 * Revoked access is often granted again, by a script or by someone who misses it. Until then its subjects look
 * harmless, and anyone could join them. So in a privileged scope, only someone who could grant access may revoke
 * it.
 */
import { forbidden, type StatusError } from '@postern/api';
import { isPrivilegedScope } from '@postern/contracts';
import { type Binding, expiryOf, scopeOf } from '@postern/rbac';
import { isDeepStrictEqual } from 'node:util';
import { type AnyBinding, type AnyRole, type RbacObject, kindOf } from '../rbac/kinds.js';
import type { Writer } from '../rbac/writer.js';
import { addedBy, couldCreate, grantsNoMore, mayBind, whyNotWriteRole } from './escalation.js';

export function mayRevokeBinding(writer: Writer, previous: Binding, binding?: Binding): boolean {
  const expiry = expiryOf(previous);
  if (expiry <= writer.now || (binding && grantsNoMore(previous, binding))) return true;
  return mayBind(writer.until(expiry), previous) || couldCreate(writer, previous);
}

function mayRevokeRole(writer: Writer, previous: AnyRole, role?: AnyRole): boolean {
  if (!whyNotWriteRole(writer, previous, role)) return true;
  const aggregationOf = (each: AnyRole) => ('aggregationRule' in each ? each.aggregationRule : undefined);
  return (
    !!role &&
    addedBy(writer, previous, role).length === 0 &&
    isDeepStrictEqual(aggregationOf(previous), aggregationOf(role))
  );
}

/** Without `object`, the write is a deletion. */
export function whyNotRevoke(
  writer: Writer,
  previous: RbacObject,
  object?: RbacObject,
): StatusError | undefined {
  if (!isPrivilegedScope(scopeOf(previous))) return undefined;
  const allowed =
    'roleRef' in previous
      ? mayRevokeBinding(writer, previous, object as AnyBinding | undefined)
      : mayRevokeRole(writer, previous, object as AnyRole | undefined);
  if (allowed) return undefined;
  const action = object ? 'taking access out of it' : 'deleting it';
  const why = `${action} needs the right to grant that access, and for as long, which user ${JSON.stringify(writer.user.name)} lacks`;
  return forbidden(kindOf(previous), previous.metadata.name, why);
}
