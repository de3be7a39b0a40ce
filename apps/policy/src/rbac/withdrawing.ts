/**
 * What is taken away is often put back, by a script or by whoever misses it. Meanwhile its subjects look harmless,
 * and could be joined. So where rights reach the whole cluster, only someone who could give them may take them.
 */
import { forbidden, type StatusError } from '@postern/api';
import { isPrivilegedScope } from '@postern/contracts';
import { expiryOf, scopeOf } from '@postern/rbac';
import { isDeepStrictEqual } from 'node:util';
import { addedBy, couldCreate, grantsNoMore, mayBind, whyNotWriteRole } from './escalation.js';
import { type AnyBinding, type AnyRole, type RbacObject, kindOf } from './kinds.js';
import type { Writer } from './writer.js';

function mayWithdrawBinding(writer: Writer, previous: AnyBinding, binding?: AnyBinding): boolean {
  const expiry = expiryOf(previous);
  if (expiry <= writer.now || (binding && grantsNoMore(previous, binding))) return true;
  return mayBind(writer.until(expiry), previous) || couldCreate(writer, previous);
}

function mayWithdrawRole(writer: Writer, previous: AnyRole, role?: AnyRole): boolean {
  if (!whyNotWriteRole(writer, previous, role)) return true;
  const aggregationOf = (each: AnyRole) => ('aggregationRule' in each ? each.aggregationRule : undefined);
  return (
    !!role &&
    addedBy(writer, previous, role).length === 0 &&
    isDeepStrictEqual(aggregationOf(previous), aggregationOf(role))
  );
}

/** Without `object`, the write is a deletion. */
export function whyNotWithdraw(
  writer: Writer,
  previous: RbacObject,
  object?: RbacObject,
): StatusError | undefined {
  if (!isPrivilegedScope(scopeOf(previous))) return undefined;
  const allowed =
    'roleRef' in previous
      ? mayWithdrawBinding(writer, previous, object as AnyBinding | undefined)
      : mayWithdrawRole(writer, previous, object as AnyRole | undefined);
  if (allowed) return undefined;
  const action = object ? 'taking access out of it' : 'deleting it';
  const why = `${action} needs the right to grant that access, and for as long, which user ${JSON.stringify(writer.user.name)} lacks`;
  return forbidden(kindOf(previous), previous.metadata.name, why);
}
