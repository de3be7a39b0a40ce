/** Nobody grants more than they hold, or for longer than they hold it. Each check returns its error, if any. */
import { isDeepStrictEqual } from 'node:util';
import { ClusterRole, RBAC_GROUP, Role, type StatusError, forbidden, notFound } from '@postern/api';
import { clustersOf, quote } from '@postern/api';
import { reachesNoFurther } from '@postern/clusters';
import type { Binding, Role as RoleShape, Rule } from '@postern/rbac';
import { CLUSTER, EVERYTHING, EXPIRES_AT, NEVER, SEES_PROJECT } from '@postern/rbac';
import { cover, covers, describeEscalation, expiryOf, heldRoleOf } from '@postern/rbac';
import { bindingKindIn, roleKindIn } from '../rbac/kinds.js';
import type { Writer } from '../rbac/writer.js';

export const TEMPORARY = 'rights that are held only until some time can be granted only until then';

function hasBindVerb(writer: Writer, { roleRef, metadata: { namespace } }: Binding): boolean {
  const resource = (roleRef.kind === 'Role' ? Role : ClusterRole).plural;
  return (
    writer.isMaster ||
    writer.may({ verb: 'bind', group: RBAC_GROUP, resource, name: roleRef.name, namespace })
  );
}

/** The writer on each cluster that the binding names, or else in Postern itself. `preface` begins a denial there. */
function placesOf(writer: Writer, binding: Binding): { writer: Writer; preface: string }[] {
  const clusters = clustersOf(binding);
  if (!clusters?.length) return [{ writer, preface: '' }];
  return clusters.map((cluster) =>
    binding.metadata.namespace
      ? { writer: writer.on(cluster), preface: `on cluster ${quote(cluster)}, ` }
      : {
          writer: writer.onAllOf(cluster),
          preface: `this binding applies to all of cluster ${quote(cluster)}, kube-system included, so only rights that do too count: `,
        },
  );
}

export const mayBind = (writer: Writer, binding: Binding) =>
  placesOf(writer, binding).every((place) => hasBindVerb(place.writer, binding));

function whyNotBindAt(writer: Writer, binding: Binding, rules?: readonly Rule[]): StatusError | undefined {
  const { name, namespace } = binding.metadata;
  if (namespace && clustersOf(binding)) {
    const role = writer.policy.role(binding.roleRef, namespace);
    const mayGrantEverywhere = !whyNotBindIn(writer, binding, rules);
    const showsProject = mayGrantEverywhere && covers(role?.rules ?? [], SEES_PROJECT.rules, writer.budget);
    if (!showsProject && writer.lacks(SEES_PROJECT.rules, namespace).length > 0) {
      const why = `a binding that names clusters lets its subjects see the project, which user ${quote(writer.user.name)} cannot`;
      return forbidden(bindingKindIn(namespace), name, why);
    }
    if (mayGrantEverywhere) return undefined;
  }
  for (const place of placesOf(writer, binding)) {
    const denial = whyNotBindIn(place.writer, binding, rules, place.preface);
    if (denial) return denial;
  }
  return undefined;
}

function whyNotBindIn(
  writer: Writer,
  binding: Binding,
  rules?: readonly Rule[],
  preface = '',
): StatusError | undefined {
  const { roleRef, metadata } = binding;
  const { namespace = CLUSTER } = metadata;
  const roleKind = roleRef.kind === 'Role' ? Role : ClusterRole;
  const deny = (why: string) => forbidden(bindingKindIn(namespace), metadata.name, preface + why);

  if (hasBindVerb(writer, binding)) return undefined;
  // The holders of a dedicated role get more than its rules, so holding those rules is not enough.
  if (heldRoleOf(binding)) return deny(`binding "${roleRef.name}" cluster-wide needs the verb "bind" on it`);

  const role = writer.policy.role(roleRef, namespace);
  if (!role) return notFound(roleKind, roleRef.name);
  const lacking = writer.lacks(rules ?? role.rules, namespace);
  return lacking.length > 0 ? deny(describeEscalation(writer.user, lacking)) : undefined;
}

/** Whether `binding` has no new subject, applies in no new place, and expires no later than `previous`. */
export function grantsNoMore(binding: Binding, previous: Binding): boolean {
  const identities = ({ subjects = [] }: Binding) =>
    subjects.map(({ kind, name, namespace }) => JSON.stringify([kind, name, namespace]));
  const before = new Set(identities(previous));
  return (
    expiryOf(binding) <= expiryOf(previous) &&
    reachesNoFurther(binding, previous) &&
    identities(binding).every((subject) => before.has(subject))
  );
}

/** If `rules` is given, they are checked in place of those of the binding's role. */
export function whyNotWriteBinding(
  writer: Writer,
  binding: Binding,
  previous?: Binding,
  rules?: readonly Rule[],
): StatusError | undefined {
  const denial = whyNotBindAt(writer, binding, rules);
  if (denial || (previous && grantsNoMore(binding, previous))) return denial;
  if (!whyNotBindAt(writer.until(expiryOf(binding)), binding, rules)) return undefined;
  const { name, namespace } = binding.metadata;
  return forbidden(
    bindingKindIn(namespace),
    name,
    `${TEMPORARY}: set the annotation ${EXPIRES_AT} no later than your own access expires`,
  );
}

/** Whether the writer could create this binding through the API. */
export function couldCreate(writer: Writer, binding: Binding): boolean {
  const { namespace } = binding.metadata;
  const create = { verb: 'create', group: RBAC_GROUP, resource: bindingKindIn(namespace).plural, namespace };
  return writer.may(create) && !whyNotWriteBinding(writer, binding);
}

/** Until when a rule added to the role would apply to someone. Any cluster role may be aggregated into another. */
function lastExpiryOf(writer: Writer, { metadata: { name, namespace } }: RoleShape): number {
  if (!namespace) return NEVER;
  const bindings = writer.policy.bindingsOf({ kind: 'Role', name }, namespace);
  return bindings.reduce((latest, binding) => Math.max(latest, expiryOf(binding)), 0);
}

/** The rules that a write newly grants. After a change of labels, all of them may be aggregated elsewhere. */
export function addedBy({ budget }: Writer, role: RoleShape, previous: RoleShape | undefined) {
  const { rules = [], metadata } = role;
  const relabelled = !metadata.namespace && !isDeepStrictEqual(metadata.labels, previous?.metadata.labels);
  return relabelled ? rules : cover(previous?.rules ?? [], rules, budget).lacking;
}

/** As in Kubernetes, the name comes from the URL, so a rule with `resourceNames` does not allow a creation. */
export function escalationOf({ metadata: { name, namespace = CLUSTER } }: RoleShape, previous?: RoleShape) {
  const resource = roleKindIn(namespace).plural;
  return { verb: 'escalate', group: RBAC_GROUP, resource, name: previous && name, namespace };
}

export function whyNotWriteRole(
  writer: Writer,
  role: RoleShape,
  previous?: RoleShape,
): StatusError | undefined {
  const { name, namespace = CLUSTER } = role.metadata;
  const kind = roleKindIn(namespace);
  const deny = (why: string) => forbidden(kind, name, why);
  const later = writer.until(lastExpiryOf(writer, role));

  const escalate = escalationOf(role, previous);
  if (writer.isMaster || later.may(escalate)) return undefined;

  const aggregates = role.aggregationRule ?? previous?.aggregationRule;
  if (aggregates && later.lacks(EVERYTHING, CLUSTER).length > 0) {
    return deny('must have cluster-admin privileges to use the aggregationRule');
  }
  const lacking = writer.may(escalate) ? [] : writer.lacks(role.rules ?? [], namespace);
  if (lacking.length > 0) return deny(describeEscalation(writer.user, lacking));
  if (later.lacks(addedBy(writer, role, previous), namespace).length === 0) return undefined;
  return deny(`${TEMPORARY}, and this role is granted for longer`);
}
