import type { Attributes, Decision, Grant, Policy, Rule, User } from '@postern/rbac';
import { Budget, CLUSTER, authorize, grantsOf, namespaceOf } from '@postern/rbac';
import { limitCount } from '../queries/size-limits.js';

export const MAX_PATHS = 1_000;

export interface AccessRequest {
  policy: Policy;
  user: User;
  attributes: Attributes;
  now: number;
}

/** A grant, with the rule of its role that is relevant to the request. */
export interface Path {
  grant: Grant;
  rule?: Rule;
}

/** The grants whose role allows the request. Each role is evaluated once. */
export function* allowing(
  { policy, attributes }: Pick<AccessRequest, 'policy' | 'attributes'>,
  grants: Iterable<Grant>,
  budget: Budget,
): Generator<Path> {
  const rules = new Map<string, Rule | undefined>();
  for (const grant of grants) {
    if (!rules.has(grant.roleKey)) {
      const role = policy.roleByKey(grant.roleKey);
      budget.spend(role?.stepsToFind(attributes) ?? 1);
      rules.set(grant.roleKey, role?.find(attributes));
    }
    const rule = rules.get(grant.roleKey);
    if (rule) yield { grant, rule };
  }
}

export function* ownGrants(
  { policy, user, attributes, now }: AccessRequest,
  budget: Budget,
): Generator<Grant> {
  yield* grantsOf(policy, user, namespaceOf(attributes), now, budget);
}

/** The decision and, if the request is allowed, the paths that allow it. */
export function explain(request: AccessRequest): { decision: Decision; paths: Path[]; hasMore: boolean } {
  const { policy, user, attributes, now } = request;
  const decision = authorize(policy, user, attributes, now);
  if (!decision.allowed) return { decision, paths: [], hasMore: false };
  const budget = new Budget();
  const { items, hasMore } = limitCount(allowing(request, ownGrants(request, budget), budget), MAX_PATHS);
  return {
    decision,
    paths: items.length === 0 && decision.because === 'grant' ? [decision] : items,
    hasMore,
  };
}

/** The default roles that are meant to be granted, each with fewer rights than the next. */
const NARROW = ['self-provisioner', 'system:image-puller', 'system:image-pusher', 'system:auth-delegator'];
const GENERAL = ['cluster-status', 'basic-user', 'view'];
const IN_A_PROJECT = [...NARROW, ...GENERAL, 'edit', 'admin', 'cluster-reader', 'cluster-admin'];
const CLUSTER_WIDE = [...NARROW, ...GENERAL, 'cluster-reader', 'edit', 'admin', 'cluster-admin'];

export function smallestRoleFor({ policy, attributes }: AccessRequest): string | undefined {
  const candidates = namespaceOf(attributes) === CLUSTER ? CLUSTER_WIDE : IN_A_PROJECT;
  return candidates.find((name) => policy.role({ kind: 'ClusterRole', name })?.allows(attributes));
}
