/** What a write of a role or a binding needs, beyond the verb that the gateway has checked. */
import { isDeepStrictEqual } from 'node:util';
import { RBAC_GROUP, RoleBinding, type StatusError, forbidden } from '@postern/api';
import { isProtected } from '../projects/standard-bindings.js';
import type { Edits } from './edits.js';
import { whyNotWriteBinding, whyNotWriteRole } from './escalation.js';
import type { AnyBinding, RbacObject } from './kinds.js';
import { whyNotBindRestored, whyNotRestore } from './restoring.js';
import { whyNotWithdraw } from './withdrawing.js';
import type { Writer } from './writer.js';

/** A project's own admins cannot shut the dedicated administrators out. */
function whyNotTouch(writer: Writer, verb: string, binding: AnyBinding): StatusError | undefined {
  if (!isProtected(binding)) return undefined;
  const { name } = binding.metadata;
  if (writer.may({ verb, group: RBAC_GROUP, resource: RoleBinding.plural, name })) return undefined;
  const why = `it belongs to the dedicated administrators, and to ${verb} it takes a cluster-wide right`;
  return forbidden(RoleBinding, name, why);
}

const asJson = (value: object): unknown => JSON.parse(JSON.stringify(value));

/** All of an object but the fields that a garbage collector changes. */
function substanceOf({ metadata: { labels, annotations }, ...fields }: RbacObject): unknown {
  return asJson({ ...fields, labels, annotations });
}

function whyNotGrant(writer: Writer, objects: Edits, object: RbacObject, previous?: RbacObject) {
  if (!('roleRef' in object)) return whyNotWriteRole(writer, object, previous);
  const former = previous as AnyBinding | undefined;
  return (
    whyNotTouch(writer, previous ? 'update' : 'create', object) ??
    whyNotWriteBinding(writer, object, former) ??
    whyNotBindRestored(writer, objects, object, former)
  );
}

export function whyNotWrite(
  writer: Writer,
  objects: Edits,
  object: RbacObject,
  previous?: RbacObject,
): StatusError | undefined {
  if (previous && isDeepStrictEqual(substanceOf(object), substanceOf(previous)))
    return 'roleRef' in object && !isDeepStrictEqual(asJson(object), asJson(previous))
      ? whyNotTouch(writer, 'update', object)
      : undefined;
  return (
    whyNotGrant(writer, objects, object, previous) ??
    (previous && whyNotWithdraw(writer, previous, object)) ??
    whyNotRestore(writer, previous, object)
  );
}

export function whyNotDelete(writer: Writer, object: RbacObject): StatusError | undefined {
  return (
    ('roleRef' in object ? whyNotTouch(writer, 'delete', object) : undefined) ??
    whyNotWithdraw(writer, object) ??
    whyNotRestore(writer, object)
  );
}
