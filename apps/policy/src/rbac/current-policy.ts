import { Injectable } from '@nestjs/common';
import { ClusterRole, ClusterRoleBinding, type Kind, Role, RoleBinding } from '@postern/api';
import { type Change, View } from '@postern/event-store';
import { type Binding, CLUSTER, Policy, type User, grantsOf } from '@postern/rbac';
import { type RbacObject, bindingKindIn } from './kinds.js';
import { Writer } from './writer.js';

const RBAC_KINDS: Kind<RbacObject>[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding];

/** Makes a decision's append fail if the binding, or the role that it grants, changes in the meantime. */
export function relyOn(change: Change, { metadata: { name, namespace }, roleRef }: Binding): void {
  change.get(bindingKindIn(namespace), name, namespace);
  if (roleRef.kind === 'Role') change.get(Role, roleRef.name, namespace);
  else change.get(ClusterRole, roleRef.name);
}

/** The index of all roles and bindings, kept in step with the view. */
@Injectable()
export class CurrentPolicy {
  readonly get: () => Policy;

  constructor(view: View) {
    this.get = view.derive<RbacObject, Policy>(RBAC_KINDS, () => new Policy());
  }

  /** A user's rights in a namespace, for a decision that is made again if one of them is revoked under it. */
  writerIn(change: Change, user: User, namespace = CLUSTER): Writer {
    for (const { binding, through } of grantsOf(this.get(), user, namespace, change.now)) {
      relyOn(change, binding);
      if (through) relyOn(change, through.binding);
    }
    return new Writer(this.get(), user, change.now);
  }
}
