import { badRequest, clusterNames, ClusterRoleBinding, RoleBinding, type Kind } from '@postern/api';
import { MAX_CLUSTERS_OF_BINDING } from '@postern/api';
import {
  CLUSTER,
  principalOf,
  type Binding,
  type Principal,
  type RoleRef,
  type Subject,
} from '@postern/rbac';

interface Scope {
  project?: string;
  cluster?: boolean;
}

/** The fields that GrantRoleRequest and RevokeRoleRequest share. */
export interface GrantMessage {
  scope: (Scope & { onClusters?: Scope & { names: string[] } }) | null;
  role: { clusterRole?: string; role?: string } | null;
  subject: { user?: string; group?: string; serviceAccount?: { project: string; name: string } } | null;
}

export const scopeIn = ({ scope }: GrantMessage): Scope => scope?.onClusters ?? scope ?? {};

/** One role for one subject, in a project or everywhere, and perhaps only on some clusters. */
export class RoleGrant {
  readonly namespace: string | undefined;
  readonly clusters: string[] | undefined;
  readonly kind: Kind;
  readonly roleRef: RoleRef;
  readonly subject: Subject;
  private readonly principal: Principal | undefined;

  constructor(message: GrantMessage) {
    const { scope, role, subject } = message;
    const { project, cluster } = scopeIn(message);
    if (scope?.onClusters && (scope.project || scope.cluster))
      throw badRequest('with scope.on_clusters, name the project or set cluster inside it');
    if (!project === !cluster) throw badRequest('scope must name a project, or set cluster');
    this.namespace = project || undefined;
    this.clusters = scope?.onClusters && clustersIn(scope.onClusters.names);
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

function clustersIn(names: string[]): string[] {
  if (names.some((name) => /[,\s]/.test(name)) || clusterNames(names.join(',')))
    throw badRequest(`scope.on_clusters.names must be 1 to ${MAX_CLUSTERS_OF_BINDING} names of clusters`);
  return [...new Set(names)].sort();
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
