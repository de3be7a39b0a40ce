import { Injectable } from '@nestjs/common';
import { Cluster, forbidden, GROUPS, RBAC_GROUP, StatusError, USERS, type UserInfo } from '@postern/api';
import { reachOf, rolesHeld, selects, type HeldRole, type ProjectIdentity } from '@postern/clusters';
import { View } from '@postern/event-store';
import {
  authorize,
  CLUSTER,
  describeDenial,
  isOpenIDScope,
  NEVER,
  scopesAllow,
  scopesOf,
} from '@postern/rbac';
import type { Attributes, Decision, Grant } from '@postern/rbac';
import type { Caller } from '../request/call.js';
import { entersPodByGet, isDiscovery, rightsFor, type ClusterAction } from '../request/cluster-action.js';
import { PolicyEvaluator } from '../storage/policy-evaluator.js';
import { PROJECT_INDEX } from '../storage/project-index.js';
import { requireCluster } from '../storage/require-cluster.js';
import { UsageRecorder } from '../storage/usage-recorder.js';
import { Authorizer, denialError } from './authorizer.js';

interface SelectedProject extends ProjectIdentity {
  /** The position of its last event. */
  position: number;
}

/** What a caller brings to a cluster for one request. The cluster's RBAC decides the rest. */
export interface ClusterAccess {
  cluster: Cluster;
  user: UserInfo;
  /** Set if the request's namespace is that of a project which the cluster selects. */
  project: SelectedProject | undefined;
  roles: HeldRole[];
  /** Set for a write of a role or a binding that only a temporary right allows. */
  isExpiring?: boolean;
}

const NO_GRANT: Decision = { allowed: false, because: 'no-grant', missingRoles: [] };

const writesRbac = (attributes: Attributes) =>
  'resource' in attributes &&
  attributes.group === RBAC_GROUP &&
  ['create', 'update', 'patch'].includes(attributes.verb);

const someRoleAllows = ({ roles }: ClusterAccess, right: Attributes) =>
  roles.some(({ role }) => role.allows(right));

/** A role that reads everything must not run commands. Any other lack of rights is for the cluster to find. */
function requireCreate(access: ClusterAccess, get: Attributes): void {
  const create = { ...get, verb: 'create' };
  if (someRoleAllows(access, get) && !someRoleAllows(access, create))
    throw refusal(access.user, create, 'a WebSocket needs that right, although it opens with GET');
}

/** Decides whether a request is forwarded to a cluster, and with which roles. Pass the read barrier first. */
@Injectable()
export class ClusterAuthorizer {
  constructor(
    private readonly view: View,
    private readonly evaluator: PolicyEvaluator,
    private readonly authorizer: Authorizer,
    private readonly usage: UsageRecorder,
  ) {}

  /** Throws 403, or 404 if there is no such cluster. */
  authorize(caller: Caller, action: ClusterAction): ClusterAccess {
    const { user } = caller;
    const { attributes, namespace } = action;
    const cluster = requireCluster(this.view, action.cluster);
    for (const right of rightsFor(action)) {
      const denial = this.denialByScopes(user, right);
      if (denial) throw denialError(user, right, denial);
    }
    if (isDiscovery(attributes) && this.authorizer.decide(user, { ...attributes, verb: 'get' }).allowed)
      return { cluster, user, project: undefined, roles: [] };

    const access = this.accessOf(user, cluster, namespace);
    const why = this.whyNotForwarded(access);
    if (why) throw refusal(user, attributes, why);
    if (entersPodByGet(action)) requireCreate(access, attributes);
    this.recordUse(access, attributes);
    return writesRbac(attributes) ? this.forLastingWrite(caller, action, access) : access;
  }

  /** Scopes are not looked at. */
  accessOf(user: UserInfo, cluster: Cluster, namespace?: string, now = Date.now()): ClusterAccess {
    const { name } = cluster.metadata;
    const project = namespace ? this.selectedProject(cluster, namespace) : undefined;
    const roles = rolesHeld(this.evaluator.policy().on(name), user, { cluster: name, project }, now);
    return { cluster, user, project, roles };
  }

  /** The cluster gives `system:authenticated` to everyone who is forwarded, so not everyone may be. */
  whyNotForwarded({ cluster, user, project, roles }: ClusterAccess): string | undefined {
    const { name } = cluster.metadata;
    if (user.name === USERS.anonymous) return `log in to use the cluster "${name}"`;
    if (roles.length > 0) return undefined;
    if (project) return `the user has no role in the project "${project.name}" on the cluster "${name}"`;
    return this.hasGrantOn(user, cluster)
      ? undefined
      : `the user has no role on the cluster "${name}", or in a project that it selects`;
  }

  denialByScopes(user: UserInfo, attributes: Attributes): Decision | undefined {
    const scopes = scopesOf(user);
    const isAllowed = !scopes.some(isOpenIDScope) && scopesAllow(this.evaluator.policy(), scopes, attributes);
    return isAllowed ? undefined : { allowed: false, because: 'scopes', scopes };
  }

  /** It stops at the first grant, so that a member of many projects costs no more than others. */
  hasGrantOn(user: UserInfo, cluster: Cluster): boolean {
    if (user.name === USERS.anonymous) return false;
    if (user.groups.includes(GROUPS.masters)) return true;
    const { name } = cluster.metadata;
    const policy = this.evaluator.policy().on(name);
    const now = Date.now();
    const applies = ({ expiresAt, binding, roleKey }: Grant) =>
      now < expiresAt && reachOf(binding, name) !== undefined && policy.roleByKey(roleKey) !== undefined;
    const sources = [
      policy.grantsTo('user', user.name),
      ...[...new Set(user.groups)].map((group) => policy.grantsTo('group', group)),
    ];
    if (sources.some((source) => source.get(CLUSTER).some(applies))) return true;
    for (const source of sources)
      for (const [project, grants] of source)
        if (this.selectedProject(cluster, project) && grants.some(applies)) return true;
    return false;
  }

  /** If none of Postern's rules allows the request, one that the cluster has added to its own roles may. */
  private recordUse({ user, roles }: ClusterAccess, attributes: Attributes): void {
    const allowing = roles.find(({ role }) => role.allows(attributes));
    for (const { grant } of allowing ? [allowing] : roles.filter(({ copy }) => copy.builtInRole))
      if (grant) this.usage.record(grant, user.name, Date.now());
  }

  /** A binding in the cluster never expires, so the cluster's escalation check must not see a role that does. */
  private forLastingWrite(caller: Caller, action: ClusterAction, access: ClusterAccess): ClusterAccess {
    const { holder, impersonationRights = [] } = caller.authentication;
    const mayAlways = (right: Attributes) =>
      authorize(this.evaluator.policy(), holder.user, right, NEVER - 1).allowed;
    if (!impersonationRights.every(mayAlways)) return { ...access, isExpiring: true };
    const lasting = this.accessOf(access.user, access.cluster, action.namespace, NEVER - 1);
    const groups = new Set(lasting.roles.map(({ group }) => group));
    if (access.roles.every(({ group }) => groups.has(group))) return access;
    const isEnough = rightsFor(action).every((right) => someRoleAllows(lasting, right));
    return isEnough ? lasting : { ...access, isExpiring: true };
  }

  private selectedProject(cluster: Cluster, name: string): SelectedProject | undefined {
    const summary = this.view.index(PROJECT_INDEX).get(name);
    if (!summary?.isActive || !summary.uid) return undefined;
    const project = { name, uid: summary.uid, labels: summary.labels, position: summary.position };
    return selects(cluster, project) ? project : undefined;
  }
}

/** In the words of Kubernetes, followed by the reason. */
export function refusal(user: UserInfo, attributes: Attributes, why: string): StatusError {
  const message = `${describeDenial(user, attributes, NO_GRANT)}: ${why}`;
  if ('path' in attributes) return new StatusError('Forbidden', `forbidden: ${message}`, {});
  const { group = '', resource: plural, name = '' } = attributes;
  return forbidden({ group, plural }, name, message);
}
