/** The one write path of roles and bindings, also for dry runs. The gateway has already authorized the verb. */
import { ClusterRole, RBAC_GROUP, RoleBinding, type StatusError, forbidden, isSameJson } from '@postern/api';
import { isProtected } from '../defaults/standard-bindings.js';
import { reaggregate, withAggregatedRules } from '../rbac/aggregation.js';
import { type AnyBinding, type AnyRole, type RbacObject, kindOf } from '../rbac/kinds.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { Writer } from '../rbac/writer.js';
import { whyNotWriteBinding, whyNotWriteRole } from './escalation.js';
import { whyNotBindRestored, whyNotRestore } from './restored-defaults.js';
import { whyNotRevoke } from './revocation.js';
import { whyNotWidenOnClusters } from './whole-cluster-roles.js';

/** A project's own admins cannot lock the dedicated administrators out. */
function whyProtected(writer: Writer, verb: string, binding: AnyBinding): StatusError | undefined {
  if (!isProtected(binding)) return undefined;
  const { name } = binding.metadata;
  if (writer.may({ verb, group: RBAC_GROUP, resource: RoleBinding.plural, name })) return undefined;
  const why = `it belongs to the dedicated administrators, and to ${verb} it takes a cluster-wide right`;
  return forbidden(RoleBinding, name, why);
}

/** The object without the metadata that a garbage collector changes. */
function contentOf({ metadata: { labels, annotations }, ...fields }: RbacObject): unknown {
  return { ...fields, labels, annotations };
}

export function whyNotGrant(
  writer: Writer,
  objects: WritableObjects,
  object: RbacObject,
  previous?: RbacObject,
) {
  if (!('roleRef' in object))
    return (
      whyNotWriteRole(writer, object, previous) ??
      whyNotWidenOnClusters(writer, objects, object, previous as AnyRole | undefined)
    );
  const former = previous as AnyBinding | undefined;
  return (
    whyProtected(writer, previous ? 'update' : 'create', object) ??
    whyNotWriteBinding(writer, object, former) ??
    whyNotBindRestored(writer, objects, object, former)
  );
}

function whyNotWrite(
  writer: Writer,
  objects: WritableObjects,
  object: RbacObject,
  previous?: RbacObject,
): StatusError | undefined {
  if (previous && isSameJson(contentOf(object), contentOf(previous)))
    return 'roleRef' in object && !isSameJson(object, previous)
      ? whyProtected(writer, 'update', object)
      : undefined;
  return (
    whyNotGrant(writer, objects, object, previous) ??
    (previous && whyNotRevoke(writer, previous, object)) ??
    whyNotRestore(writer, objects, previous, object)
  );
}

export function saveRbacObject(
  objects: WritableObjects,
  writer: Writer,
  sent: RbacObject,
  previous?: RbacObject,
): void {
  const kind = kindOf(sent);
  const object =
    kind === ClusterRole ? withAggregatedRules(objects, sent as ClusterRole, writer.budget) : sent;
  const denial = whyNotWrite(writer, objects, object, previous);
  if (denial) throw denial;
  objects.put(kind, object);
  if (kind === ClusterRole) reaggregate(objects, writer.budget);
}

export function deleteRbacObject(objects: WritableObjects, writer: Writer, object: RbacObject): void {
  const kind = kindOf(object);
  const denial =
    ('roleRef' in object ? whyProtected(writer, 'delete', object) : undefined) ??
    whyNotRevoke(writer, object) ??
    whyNotRestore(writer, objects, object);
  if (denial) throw denial;
  objects.delete(kind, object);
  if (kind === ClusterRole) reaggregate(objects);
}
