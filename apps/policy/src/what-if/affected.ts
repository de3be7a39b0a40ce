import { ClusterRole, ClusterRoleBinding, Group, Role, RoleBinding } from '@postern/api';
import type { HeldObjects } from '@postern/event-store';
import { type Binding, type Policy, type Principal } from '@postern/rbac';
import { CLUSTER, HELD_ROLES, heldRoleOf, principalsOf, scopeOf } from '@postern/rbac';
import type { Draft, Edit } from './draft.js';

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
function* bindingsOfEditedRoles(current: Policy, draft: Draft): Generator<Binding> {
  for (const { before, after } of draft.editsOf(Role)) {
    const { name = '', namespace } = (before ?? after)?.metadata ?? {};
    yield* [...current.bindingsOf({ kind: 'Role', name }, namespace)];
  }
  const clusterRoles = new Set(statesOf(draft.editsOf(ClusterRole)).map(({ metadata }) => metadata.name));
  for (const name of clusterRoles) yield* [...current.bindingsOf({ kind: 'ClusterRole', name })];
  for (const name of clusterRoles) yield* current.localBindingsOf(name);
}

/**
 * Finds the affected from the draft's objects, never by asking about everyone. It may name one twice. No loop
 * within another goes round without naming someone, so the caller can count the work and pause.
 */
export function* affectedBy(
  view: HeldObjects,
  current: Policy,
  draft: Draft,
  mayListMembers: (group: string) => boolean,
): Generator<Affected> {
  const policies = [current, draft.policy];

  const holders = new Map(
    HELD_ROLES.map((name) => {
      const principals = policies
        .flatMap((policy) => policy.bindingsOf({ kind: 'ClusterRole', name }))
        .flatMap((binding) => principalsOf(binding).map(({ principal }) => principal));
      return [name, principals.filter(({ type }) => type !== 'holders')];
    }),
  );
  const standingFor = (principal: Principal) =>
    principal.type === 'holders' ? (holders.get(principal.name) ?? []) : [principal];

  function* withMembers(principal: Principal, namespace: string): Generator<Affected> {
    const { type, name } = principal;
    yield { ...principal, namespace };
    if (type === 'user' || !mayListMembers(name)) return;
    for (const group of new Set([view.get(Group, name), draft.get(Group, name)])) {
      for (const user of group?.users ?? []) yield { type: 'user', name: user, namespace };
    }
  }

  /** A binding of a dedicated role also reaches every project that grants something to its holders. */
  const throughHolders = (held: string | undefined) =>
    held ? policies.flatMap((policy) => policy.grantsTo('holders', held).keys()) : [];

  function* subjectsOf(
    bindings: Iterable<Binding>,
    places: (binding: Binding) => string[],
  ): Generator<Affected> {
    for (const binding of bindings) {
      const lists = principalsOf(binding)
        .map(({ principal }) => standingFor(principal))
        .filter(({ length }) => length > 0);
      for (const namespace of new Set(lists.length > 0 ? places(binding) : [])) {
        for (const principals of lists)
          for (const principal of principals) yield* withMembers(principal, namespace);
      }
    }
  }

  function* movedBy(edit: Edit<Group>): Generator<Affected> {
    const users = joinedOrLeft(edit);
    if (users.length === 0) return;
    const group = (edit.before ?? edit.after)?.metadata.name ?? '';
    const grants = policies.map((policy) => policy.grantsTo('group', group));
    const held = new Set(grants.flatMap((lists) => lists.get(CLUSTER).map(({ confers }) => confers)));
    const namespaces = new Set([
      ...grants.flatMap((lists) => lists.keys()),
      ...[...held].flatMap(throughHolders),
    ]);
    for (const namespace of namespaces) for (const name of users) yield { type: 'user', name, namespace };
  }

  // Each binding's own place comes first, so that a list that is cut short has what matters most.
  const edited = [
    ...statesOf(draft.editsOf(ClusterRoleBinding)),
    ...statesOf(draft.editsOf(RoleBinding)),
    ...draft.emptiedBindings,
  ];
  yield* subjectsOf(edited, (binding) => [scopeOf(binding)]);
  yield* subjectsOf(bindingsOfEditedRoles(current, draft), (binding) => [scopeOf(binding)]);
  for (const edit of draft.editsOf(Group)) yield* movedBy(edit);
  yield* subjectsOf(edited, (binding) => throughHolders(heldRoleOf(binding)));
}
