import { ClusterRole, ClusterRoleBinding, Group, Role, RoleBinding } from '@postern/api';
import { type ObjectReader, indexOn } from '@postern/event-store';
import { type Binding, type Policy, type Principal } from '@postern/rbac';
import { heldRoleOf, principalsOf, scopeOf } from '@postern/rbac';
import type { Draft, Edit } from './draft.js';

/** Someone whose rights in one namespace, or cluster-wide, may change. */
export interface Affected extends Principal {
  namespace: string;
}

const BY_CLUSTER_ROLE = indexOn(RoleBinding, ({ roleRef }) =>
  roleRef.kind === 'ClusterRole' ? [roleRef.name] : [],
);

const statesOf = <T extends object>(edits: readonly { before?: T; after?: T }[]) =>
  edits.flatMap(({ before, after }) => [before ?? [], after ?? []].flat() as T[]);

function joinedOrLeft({ before, after }: Edit<Group>): string[] {
  const [old, now] = [new Set(before?.users), new Set(after?.users)];
  return [...old, ...now].filter((user) => old.has(user) !== now.has(user));
}

function* bindingsOfEditedRoles(view: ObjectReader, current: Policy, draft: Draft): Generator<Binding> {
  for (const { metadata } of statesOf(draft.editsOf(Role))) {
    yield* current.bindingsOf({ kind: 'Role', name: metadata.name }, metadata.namespace);
  }
  const clusterRoles = new Set(statesOf(draft.editsOf(ClusterRole)).map(({ metadata }) => metadata.name));
  for (const name of clusterRoles) yield* current.bindingsOf({ kind: 'ClusterRole', name });
  for (const name of clusterRoles) yield* view.find(BY_CLUSTER_ROLE, name);
}

/** Finds the affected from the draft's objects, never by asking about everyone. It may name one twice. */
export function* affectedBy(
  view: ObjectReader,
  current: Policy,
  draft: Draft,
  mayListMembers: (group: string) => boolean,
): Generator<Affected> {
  const policies = [current, draft.policy];

  function* withMembers(principal: Principal, namespace: string): Generator<Affected> {
    const { type, name } = principal;
    if (type === 'holders') {
      const holders = policies
        .flatMap((policy) => policy.bindingsOf({ kind: 'ClusterRole', name }))
        .flatMap(principalsOf)
        .filter((holder) => holder.principal.type !== 'holders');
      for (const holder of holders) yield* withMembers(holder.principal, namespace);
      return;
    }
    yield { ...principal, namespace };
    if (type === 'user' || !mayListMembers(name)) return;
    for (const group of [view.get(Group, name), draft.get(Group, name)]) {
      for (const user of group?.users ?? []) yield { type: 'user', name: user, namespace };
    }
  }

  /** A binding of a dedicated role also reaches every project that grants something to its holders. */
  const reachOf = (binding: Binding) => {
    const held = heldRoleOf(binding);
    return [
      scopeOf(binding),
      ...(held ? policies.flatMap((policy) => policy.grantsTo('holders', held).keys()) : []),
    ];
  };

  function* subjectsOf(
    bindings: Iterable<Binding>,
    places: (binding: Binding) => string[],
  ): Generator<Affected> {
    for (const binding of bindings) {
      const principals = principalsOf(binding);
      for (const namespace of new Set(places(binding))) {
        for (const { principal } of principals) yield* withMembers(principal, namespace);
      }
    }
  }

  // Each binding's own place comes first, so that a list that is cut short has what matters most.
  const edited = [...statesOf(draft.editsOf(ClusterRoleBinding)), ...statesOf(draft.editsOf(RoleBinding))];
  yield* subjectsOf(edited, (binding) => [scopeOf(binding)]);
  yield* subjectsOf(bindingsOfEditedRoles(view, current, draft), (binding) => [scopeOf(binding)]);
  for (const edit of draft.editsOf(Group)) {
    const group = (edit.before ?? edit.after)?.metadata.name ?? '';
    const grants = policies.flatMap((policy) => policy.grantsTo('group', group).values().flat());
    const namespaces = new Set(grants.flatMap(({ binding }) => reachOf(binding)));
    const users = joinedOrLeft(edit);
    for (const namespace of namespaces) for (const name of users) yield { type: 'user', name, namespace };
  }
  yield* subjectsOf(edited, reachOf);
}
