/** Nobody grants more than they hold, or for longer than they hold it. Each check returns its refusal, if any. */
import { isDeepStrictEqual } from 'node:util';
import { ClusterRole, RBAC_GROUP, Role, type StatusError, forbidden, notFound } from '@postern/api';
import {
  type Binding,
  type Rule,
  CLUSTER,
  EVERYTHING,
  EXPIRES_AT,
  NEVER,
  type Role as RoleShape,
} from '@postern/rbac';
import { cover, describeEscalation, expiryOf, heldRoleOf } from '@postern/rbac';
import { bindingKindIn, roleKindIn } from './kinds.js';
import type { Writer } from './writer.js';

export const TEMPORARY = 'rights that are held only until some time can be granted only until then';

export function mayBind(writer: Writer, { roleRef, metadata: { namespace } }: Binding): boolean {
  const resource = (roleRef.kind === 'Role' ? Role : ClusterRole).plural;
  return (
    writer.isMaster ||
    writer.may({ verb: 'bind', group: RBAC_GROUP, resource, name: roleRef.name, namespace })
  );
}

function whyNotBindAt(writer: Writer, binding: Binding, rules?: readonly Rule[]): StatusError | undefined {
  const { roleRef, metadata } = binding;
  const { namespace = CLUSTER } = metadata;
  const roleKind = roleRef.kind === 'Role' ? Role : ClusterRole;
  const refuse = (why: string) => forbidden(bindingKindIn(namespace), metadata.name, why);

  if (mayBind(writer, binding)) return undefined;
  // The holders of a dedicated role get more than its rules, so holding those rules is not enough.
  if (heldRoleOf(binding))
    return refuse(`binding "${roleRef.name}" cluster-wide needs the verb "bind" on it`);

  const role = writer.policy.role(roleRef, namespace);
  if (!role) return notFound(roleKind, roleRef.name);
  const lacking = writer.lacks(rules ?? role.rules, namespace);
  return lacking.length > 0 ? refuse(describeEscalation(writer.user, lacking)) : undefined;
}

/** Whether `binding` names nobody new, and lasts no longer. */
export function grantsNoMore(binding: Binding, previous: Binding): boolean {
  const identities = ({ subjects = [] }: Binding) =>
    subjects.map(({ kind, name, namespace }) => JSON.stringify([kind, name, namespace]));
  const before = new Set(identities(previous));
  return (
    expiryOf(binding) <= expiryOf(previous) && identities(binding).every((subject) => before.has(subject))
  );
}

/** With `rules`, as if the binding's role had those. */
export function whyNotWriteBinding(
  writer: Writer,
  binding: Binding,
  previous?: Binding,
  rules?: readonly Rule[],
): StatusError | undefined {
  const refusal = whyNotBindAt(writer, binding, rules);
  if (refusal || (previous && grantsNoMore(binding, previous))) return refusal;
  if (!whyNotBindAt(writer.until(expiryOf(binding)), binding, rules)) return undefined;
  const { name, namespace } = binding.metadata;
  return forbidden(
    bindingKindIn(namespace),
    name,
    `${TEMPORARY}: set the annotation ${EXPIRES_AT} no later than your own access ends`,
  );
}

/** Whether the writer could make this binding anew, through the API. */
export function couldCreate(writer: Writer, binding: Binding): boolean {
  const { namespace } = binding.metadata;
  const create = { verb: 'create', group: RBAC_GROUP, resource: bindingKindIn(namespace).plural, namespace };
  return writer.may(create) && !whyNotWriteBinding(writer, binding);
}

/** How long a rule added to the role would count for someone. A cluster role may flow into any other. */
function reachOf(writer: Writer, { metadata: { name, namespace } }: RoleShape): number {
  if (!namespace) return NEVER;
  const bindings = writer.policy.bindingsOf({ kind: 'Role', name }, namespace);
  return bindings.reduce((latest, binding) => Math.max(latest, expiryOf(binding)), 0);
}

/** The rules that a write hands to someone who did not have them. New labels may aggregate all of them. */
export function addedBy({ budget }: Writer, role: RoleShape, previous: RoleShape | undefined) {
  const { rules = [], metadata } = role;
  const relabelled = !metadata.namespace && !isDeepStrictEqual(metadata.labels, previous?.metadata.labels);
  return relabelled ? rules : cover(previous?.rules ?? [], rules, budget).lacking;
}

export function whyNotWriteRole(
  writer: Writer,
  role: RoleShape,
  previous?: RoleShape,
): StatusError | undefined {
  const { name, namespace = CLUSTER } = role.metadata;
  const kind = roleKindIn(namespace);
  const refuse = (why: string) => forbidden(kind, name, why);
  const later = writer.until(reachOf(writer, role));

  // As upstream, the name comes from the URL, so a rule that lists names does not help to create.
  const escalate = {
    verb: 'escalate',
    group: RBAC_GROUP,
    resource: kind.plural,
    name: previous && name,
    namespace,
  };
  if (writer.isMaster || later.may(escalate)) return undefined;

  const aggregates = role.aggregationRule ?? previous?.aggregationRule;
  if (aggregates && later.lacks(EVERYTHING, CLUSTER).length > 0) {
    return refuse('must have cluster-admin privileges to use the aggregationRule');
  }
  const lacking = writer.may(escalate) ? [] : writer.lacks(role.rules ?? [], namespace);
  if (lacking.length > 0) return refuse(describeEscalation(writer.user, lacking));
  if (later.lacks(addedBy(writer, role, previous), namespace).length === 0) return undefined;
  return refuse(`${TEMPORARY}, and this role is granted for longer`);
}
