import { badRequest, ClusterRoleBinding, RoleBinding, type Kind } from '@postern/api';
import {
  CLUSTER,
  principalOf,
  type Binding,
  type Principal,
  type RoleRef,
  type Subject,
} from '@postern/rbac';

/** The fields that GrantRoleRequest and RevokeRoleRequest share. */
export interface GrantMessage {
  scope: { project?: string; cluster?: boolean } | null;
  role: { clusterRole?: string; role?: string } | null;
  subject: { user?: string; group?: string; serviceAccount?: { project: string; name: string } } | null;
}

/** One role for one subject, in a project or everywhere. */
export class RoleGrant {
  readonly namespace: string | undefined;
  readonly kind: Kind;
  readonly roleRef: RoleRef;
  readonly subject: Subject;
  private readonly principal: Principal | undefined;

  constructor({ scope, role, subject }: GrantMessage) {
    if (!scope?.project === !scope?.cluster) throw badRequest('scope must name a project, or set cluster');
    this.namespace = scope?.project || undefined;
    this.kind = this.namespace ? RoleBinding : ClusterRoleBinding;
    this.roleRef = roleRefOf(role, this.namespace);
    this.subject = subjectOf(subject, this.namespace);
    this.principal = principalOf(this.subject, this.namespace ?? CLUSTER);
  }

  isGrantedBy({ roleRef, subjects = [] }: Binding): boolean {
    const isOfRole = roleRef.kind === this.roleRef.kind && roleRef.name === this.roleRef.name;
    return isOfRole && subjects.some((subject) => this.isForSubject(subject));
  }

  /** An account is the same subject whether it is named as one or by its user name. */
  isForSubject(subject: Subject): boolean {
    const other = principalOf(subject, this.namespace ?? CLUSTER);
    return other?.type === this.principal?.type && other?.name === this.principal?.name;
  }
}

function roleRefOf(role: GrantMessage['role'], namespace: string | undefined): RoleRef {
  if (role?.clusterRole) return { kind: 'ClusterRole', name: role.clusterRole };
  if (!role?.role) throw badRequest('role must name a cluster_role or a role');
  if (!namespace) throw badRequest('only a cluster_role can be granted cluster-wide');
  return { kind: 'Role', name: role.role };
}

function subjectOf(subject: GrantMessage['subject'], bindingNamespace: string | undefined): Subject {
  if (subject?.user) return { kind: 'User', name: subject.user };
  if (subject?.group) return { kind: 'Group', name: subject.group };
  if (!subject?.serviceAccount?.name)
    throw badRequest('subject must name a user, a group or a service_account');
  const namespace = subject.serviceAccount.project || bindingNamespace;
  if (!namespace) throw badRequest('subject.service_account.project is required cluster-wide');
  return { kind: 'ServiceAccount', name: subject.serviceAccount.name, namespace };
}
