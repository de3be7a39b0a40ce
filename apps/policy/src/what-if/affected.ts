import { ClusterRole, ClusterRoleBinding, Group, Namespace, Role, RoleBinding } from '@postern/api';
import type { InMemoryObjects } from '@postern/event-store';
import { type Binding, type Policy, type Principal } from '@postern/rbac';
import { CLUSTER, HELD_ROLES, heldRoleOf, principalsOf, scopeOf } from '@postern/rbac';
import type { Overlay, Edit } from './overlay.js';

/** Someone whose rights in one namespace, or cluster-wide, may change. */
export interface Affected extends Principal {
  namespace: string;
}

const statesOf = <T extends object>(edits: readonly { before?: T; after?: T }[]) =>
  edits.flatMap(({ before, after }) => [before ?? [], after ?? []].flat() as T[]);

function joinedOrLeft({ before, after }: Edit<Group>): string[] {
  const [old, now] = [new Set(before?.users), new Set(after?.users)];
  return [...old, ...now].filter((user) => old.has(user) !== now.has(user));
}

/** The policy's lists are copied, because it may change them while the caller pauses. */
function* bindingsOfEditedRoles(current: Policy, overlay: Overlay): Generator<Binding> {
  for (const { name, namespace } of overlay.editsOf(Role)) {
    yield* [...current.bindingsOf({ kind: 'Role', name }, namespace)];
  }
  const clusterRoles = new Set(statesOf(overlay.editsOf(ClusterRole)).map(({ metadata }) => metadata.name));
  for (const name of clusterRoles) yield* [...current.bindingsOf({ kind: 'ClusterRole', name })];
  for (const name of clusterRoles) yield* current.localBindingsOf(name);
}

/**
 * Finds who is affected from the changed objects, without checking everyone. It may yield someone twice. Every pass
 * of a nested loop yields, so the caller can count the work and pause.
 */
export function* affectedBy(
  view: InMemoryObjects,
  current: Policy,
  overlay: Overlay,
  mayListMembers: (group: string) => boolean,
  isReselected: (project: string) => boolean,
): Generator<Affected> {
  const policies = [current, overlay.policy];

  const holders = new Map(
    HELD_ROLES.map((name) => {
      const principals = policies
        .flatMap((policy) => policy.bindingsOf({ kind: 'ClusterRole', name }))
        .flatMap((binding) => principalsOf(binding).map(({ principal }) => principal));
      return [name, principals.filter(({ type }) => type !== 'holders')];
    }),
  );
  const expandHolders = (principal: Principal) =>
    principal.type === 'holders' ? (holders.get(principal.name) ?? []) : [principal];

  function* withMembers(principal: Principal, namespace: string): Generator<Affected> {
    const { type, name } = principal;
    yield { ...principal, namespace };
    if (type === 'user' || !mayListMembers(name)) return;
    for (const group of new Set([view.get(Group, name), overlay.get(Group, name)])) {
      for (const user of group?.users ?? []) yield { type: 'user', name: user, namespace };
    }
  }

  /** A binding of a dedicated role also reaches every project that grants something to its holders. */
  const throughHolders = (held: string | undefined) =>
    held ? policies.flatMap((policy) => policy.grantsTo('holders', held).keys()) : [];

  function* subjectsOf(
    bindings: Iterable<Binding>,
    namespacesOf: (binding: Binding) => string[],
  ): Generator<Affected> {
    for (const binding of bindings) {
      const lists = principalsOf(binding)
        .map(({ principal }) => expandHolders(principal))
        .filter(({ length }) => length > 0);
      for (const namespace of new Set(lists.length > 0 ? namespacesOf(binding) : [])) {
        for (const principals of lists)
          for (const principal of principals) yield* withMembers(principal, namespace);
      }
    }
  }

  function* movedBy(edit: Edit<Group>): Generator<Affected> {
    const users = joinedOrLeft(edit);
    if (users.length === 0) return;
    const grants = policies.map((policy) => policy.grantsTo('group', edit.name));
    const held = new Set(
      grants.flatMap((lists) => lists.get(CLUSTER).map(({ binding }) => heldRoleOf(binding))),
    );
    const namespaces = new Set([
      ...grants.flatMap((lists) => lists.keys()),
      ...[...held].flatMap(throughHolders),
    ]);
    for (const namespace of namespaces) for (const name of users) yield { type: 'user', name, namespace };
  }

  // Each binding's own namespace comes first, so that a truncated list has what matters most.
  const edited = [
    ...statesOf(overlay.editsOf(ClusterRoleBinding)),
    ...statesOf(overlay.editsOf(RoleBinding)),
    ...overlay.emptiedBindings,
  ];
  yield* subjectsOf(edited, (binding) => [scopeOf(binding)]);
  yield* subjectsOf(bindingsOfEditedRoles(current, overlay), (binding) => [scopeOf(binding)]);
  for (const edit of overlay.editsOf(Group)) yield* movedBy(edit);
  yield* subjectsOf(edited, (binding) => throughHolders(heldRoleOf(binding)));
  // When a cluster gains or loses a project, so does everyone whose bindings apply in that project.
  for (const { name } of overlay.editsOf(Namespace).filter((edit) => isReselected(edit.name))) {
    const bindings = [name, CLUSTER].flatMap((scope) => current.bindingsIn(scope).values().flat());
    yield* subjectsOf(bindings, () => [name]);
  }
}
