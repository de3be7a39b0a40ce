/** Postern's policy as one cluster applies it, for questions about that cluster. */
import {
  type Cluster,
  GROUPS,
  USERS,
  KUBERNETES_LABEL,
  KUBERNETES_WEBHOOKS,
  type Namespace,
  webhookClusterOf,
} from '@postern/api';
import type { Attributes, Budget, Decision, Grant, Policy, RoleRef, User } from '@postern/rbac';
import {
  accountProjectOf,
  authorize,
  CLUSTER,
  grantsOf,
  namespaceOf,
  principalKey,
  principalsOf,
  RuleSet,
} from '@postern/rbac';
import type { ProjectIdentity } from './groups.js';
import { reachOf } from './reach.js';
import { copyOf, type RoleCopy } from './role-copy.js';
import { rolesHeld } from './roles-held.js';
import { isLabelled, selects } from './selection.js';

/** Finds a project, unless it is missing or terminating. */
export type ActiveProjects = (name: string) => ProjectIdentity | undefined;

export interface ClusterPolicy {
  readonly name: string;
  /** With the grants for this cluster, of which `whyNot` may still rule out some. */
  readonly policy: Policy;
  /** The rules that the cluster gets for a role. */
  roleByKey(roleKey: string): RuleSet | undefined;
  /** Why a grant gives nothing in a namespace of the cluster, in words that follow the grant's description. */
  whyNot(grant: Grant, namespace: string): string | undefined;
  /** Whether the project's own bindings apply in the cluster. */
  hasProject(name: string): boolean;
  /** The user's grants that apply in a namespace of the cluster, or in all of it. */
  grantsOf(user: User, namespace: string, now: number, budget?: Budget): Grant[];
  decide(user: User, attributes: Attributes, now: number): Decision;
}

const DENIED: Decision = { allowed: false, because: 'no-grant', missingRoles: [] };

const ANONYMOUS = [`user:${USERS.anonymous}`, `group:${GROUPS.unauthenticated}`];

const copiedRules = new WeakMap<RoleCopy, RuleSet>();

function roleRefOf(roleKey: string): RoleRef {
  const slash = roleKey.indexOf('/');
  return { kind: slash < 0 ? 'ClusterRole' : 'Role', name: roleKey.slice(slash + 1) };
}

/** A cluster behind the gateway, which has copies of the roles. */
export class ConnectedPolicy implements ClusterPolicy {
  readonly name: string;
  readonly policy: Policy;

  constructor(
    policy: Policy,
    readonly cluster: Cluster,
    private readonly projects: ActiveProjects,
  ) {
    this.name = cluster.metadata.name;
    this.policy = policy.on(this.name);
  }

  roleByKey(roleKey: string): RuleSet | undefined {
    const role = this.policy.roleByKey(roleKey);
    if (!role) return undefined;
    const copy = copyOf(roleRefOf(roleKey), role);
    const rules = copiedRules.get(copy) ?? new RuleSet(copy.rules);
    copiedRules.set(copy, rules);
    return rules;
  }

  whyNot({ binding, principal }: Grant, namespace: string): string | undefined {
    if (principal && ANONYMOUS.includes(principalKey(principal)))
      return 'does not apply, because a cluster needs a login';
    const reach = reachOf(binding, this.name);
    if (!reach) return "applies only in Postern's own API: that role is not copied to clusters";
    if (reach === 'cluster' || this.hasProject(namespace)) return undefined;
    if (reach === 'projects') return 'applies only in the namespaces that Postern manages in the cluster';
    return `does not apply, because the cluster "${this.name}" selects no active project "${namespace}"`;
  }

  hasProject(name: string): boolean {
    return this.selected(name) !== undefined;
  }

  grantsOf(user: User, namespace: string, now: number, budget?: Budget): Grant[] {
    if (user.name === USERS.anonymous) return [];
    const hasProject = this.hasProject(namespace);
    return grantsOf(this.policy, user, namespace, now, budget).filter(({ binding }) => {
      const reach = reachOf(binding, this.name);
      return hasProject ? reach !== undefined : reach === 'cluster';
    });
  }

  /** The user's cluster-wide grants that apply in each namespace that Postern manages. */
  grantsInEveryProject(user: User, now: number, budget?: Budget): Grant[] {
    return grantsOf(this.policy, user, CLUSTER, now, budget).filter(({ binding }) =>
      reachOf(binding, this.name),
    );
  }

  /** The roles whose groups the gateway sends. */
  heldBy(user: User, namespace: string, now: number) {
    return rolesHeld(this.policy, user, { cluster: this.name, project: this.selected(namespace) }, now);
  }

  decide(user: User, attributes: Attributes, now: number): Decision {
    const general = authorize(this.policy, user, attributes, now);
    if (['disabled', 'scopes', 'masters'].includes(general.because)) return general;
    const namespace = namespaceOf(attributes);
    const untried = new Set(this.heldBy(user, namespace, now).map(({ role }) => role));
    for (const grant of this.grantsOf(user, namespace, now)) {
      const role = this.policy.roleByKey(grant.roleKey);
      if (!role || !untried.has(role)) continue;
      untried.delete(role);
      const rule = this.roleByKey(grant.roleKey)?.find(attributes);
      if (rule) return { allowed: true, because: 'grant', grant, rule };
    }
    return DENIED;
  }

  private selected(name: string): ProjectIdentity | undefined {
    const project = name === CLUSTER ? undefined : this.projects(name);
    return project && selects(this.cluster, project) ? project : undefined;
  }
}

/** A cluster that calls the webhooks. A project's bindings and service accounts apply there only if it is labelled. */
class WebhookPolicy implements ClusterPolicy {
  readonly policy: Policy;

  constructor(
    policy: Policy,
    readonly name: string,
    private readonly projects: ActiveProjects,
  ) {
    this.policy = policy.on(name);
  }

  roleByKey(roleKey: string): RuleSet | undefined {
    return this.policy.roleByKey(roleKey);
  }

  whyNot(grant: Grant): string | undefined {
    const { principal } = grant.through ?? grant;
    const needed = [grant.scope, principal && accountProjectOf(principal)];
    const missing = needed.find((project) => project && !this.hasProject(project));
    return (
      missing &&
      `does not apply, because no active project "${missing}" has the label ${KUBERNETES_LABEL}=true`
    );
  }

  hasProject(name: string): boolean {
    const project = this.projects(name);
    return project !== undefined && isLabelled(project);
  }

  grantsOf(user: User, namespace: string, now: number, budget?: Budget): Grant[] {
    return this.accepts(user)
      ? grantsOf(this.policy, user, namespace, now, budget).filter((grant) => !this.whyNot(grant))
      : [];
  }

  decide(user: User, attributes: Attributes, now: number): Decision {
    const decision = authorize(this.policy, user, attributes, now);
    if (decision.because !== 'grant') return decision;
    // A decision names a local binding only where no cluster-wide one allows.
    const { scope } = decision.grant;
    return this.accepts(user) && (scope === CLUSTER || this.hasProject(scope)) ? decision : DENIED;
  }

  private accepts({ name }: User): boolean {
    const home = accountProjectOf({ type: 'user', name });
    return home === undefined || this.hasProject(home);
  }
}

/** The clusters for which `postern webhook-config` has bound an account. */
export const webhookClustersIn = (policy: Policy): string[] =>
  policy
    .bindingsOf({ kind: 'ClusterRole', name: KUBERNETES_WEBHOOKS.role })
    .flatMap(principalsOf)
    .flatMap(({ principal }) => webhookClusterOf(principal.name) ?? []);

/** A name alone is a cluster that uses the webhooks. */
export const clusterPolicyOf = (
  policy: Policy,
  cluster: Cluster | string,
  projects: ActiveProjects,
): ClusterPolicy =>
  typeof cluster === 'string'
    ? new WebhookPolicy(policy, cluster, projects)
    : new ConnectedPolicy(policy, cluster, projects);

export function activeProjectOf(project: Namespace | undefined): ProjectIdentity | undefined {
  if (!project || project.metadata.deletionTimestamp) return undefined;
  const { name, uid = '', labels } = project.metadata;
  return { name, uid, labels };
}
