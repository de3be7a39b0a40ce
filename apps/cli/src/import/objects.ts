import { ClusterRole, ClusterRoleBinding, Group, Identity, Namespace, Role, RoleBinding } from '@postern/api';
import { type ApiObject, type Kind, ServiceAccount, User } from '@postern/api';
import { qualified } from '../reviews/format.js';

/** In the order in which they are written: each after what it refers to. */
export const IMPORTED_KINDS: readonly Kind[] = [
  Namespace,
  ServiceAccount,
  User,
  Identity,
  Group,
  ClusterRole,
  Role,
  ClusterRoleBinding,
  RoleBinding,
];

/** The cluster-wide and the local kinds have the same fields. */
export type Binding = RoleBinding;
export type AnyRole = ClusterRole;

export const isBinding = (object: ApiObject): object is Binding => 'roleRef' in object;
export const isRole = (object: ApiObject): object is AnyRole => 'rules' in object;
export const is = <T extends ApiObject>(kind: Kind<T>, object: ApiObject): object is T =>
  object.kind === kind.kind;

export function kindOf(object: ApiObject): Kind {
  const kind = IMPORTED_KINDS.find((each) => each.kind === object.kind);
  if (!kind) throw new Error(`${object.kind} is not imported`);
  return kind;
}

/** Identifies an object, also to the user. No name may contain a slash. */
export const keyFor = ({ kind }: { kind: string }, name: string, namespace?: string) =>
  `${kind} ${qualified({ name, namespace })}`;

export const keyOf = (object: ApiObject) => keyFor(object, object.metadata.name, object.metadata.namespace);

export const roleKeyOf = ({ roleRef, metadata }: Binding) =>
  keyFor(roleRef, roleRef.name, roleRef.kind === Role.kind ? metadata.namespace : undefined);

/** The project that the object is, or is in. */
export const projectOf = ({ kind, metadata }: ApiObject) =>
  kind === Namespace.kind ? metadata.name : metadata.namespace;

/** Objects by key. A later one replaces an earlier one. */
export class ObjectSet extends Map<string, ApiObject> {
  static of(objects: Iterable<ApiObject>): ObjectSet {
    return new ObjectSet([...objects].map((object) => [keyOf(object), object]));
  }

  add(object: ApiObject): void {
    this.set(keyOf(object), object);
  }

  find<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): T | undefined {
    return this.get(keyFor(kind, name, namespace)) as T | undefined;
  }

  list<T extends ApiObject>(...kinds: Kind<T>[]): T[] {
    return kinds.flatMap((kind) => [...this.values()].filter((object) => is(kind, object)));
  }
}
