import { CLUSTER, type RoleRef } from './model.js';

/** A role's key in a policy. No name holds a slash, so the two forms cannot collide. */
export const keyOf = (namespace: string, name: string) =>
  namespace === CLUSTER ? name : `${namespace}/${name}`;

export const roleKeyOf = ({ kind, name }: RoleRef, namespace: string) =>
  keyOf(kind === 'ClusterRole' ? CLUSTER : namespace, name);
