import { type AccessExplanation, doubtsAbout } from '@postern/api';
import type { ClusterPolicy } from '@postern/clusters';
import type { Attributes, Decision, Grant, Policy, Rule, User } from '@postern/rbac';
import { Budget, CLUSTER, authorize, grantsOf, namespaceOf } from '@postern/rbac';
import { limitCount } from '../queries/size-limits.js';

export const MAX_PATHS = 1_000;

export interface AccessQuestion {
  /** If there is a cluster, this is its policy. */
  policy: Policy;
  cluster?: ClusterPolicy | undefined;
  user: User;
  attributes: Attributes;
  now: number;
}

export function attributesOf({
  resourceAttributes,
  nonResourceAttributes,
}: AccessExplanation['spec']): Attributes {
  if (nonResourceAttributes) return { verb: '', path: '', ...nonResourceAttributes };
  return { verb: '', resource: '', ...resourceAttributes };
}

/** A grant, with the rule of its role that is relevant to the request. */
export interface Path {
  grant: Grant;
  rule?: Rule;
}

/** The grants whose role allows the request. Each role is evaluated once. */
export function* allowing(
  { policy, cluster, attributes }: Pick<AccessQuestion, 'policy' | 'cluster' | 'attributes'>,
  grants: Iterable<Grant>,
  budget: Budget,
): Generator<Path> {
  const rules = new Map<string, Rule | undefined>();
  for (const grant of grants) {
    if (cluster?.whyNot(grant, namespaceOf(attributes))) continue;
    if (!rules.has(grant.roleKey)) {
      const role = (cluster ?? policy).roleByKey(grant.roleKey);
      budget.spend(role?.stepsToFind(attributes) ?? 1);
      rules.set(grant.roleKey, role?.find(attributes));
    }
    const rule = rules.get(grant.roleKey);
    if (rule) yield { grant, rule };
  }
}

/** The user's grants that apply where the request is made. */
export function* ownGrants(
  { policy, cluster, user, attributes, now }: AccessQuestion,
  budget: Budget,
): Generator<Grant> {
  const namespace = namespaceOf(attributes);
  yield* cluster?.grantsOf(user, namespace, now, budget) ?? grantsOf(policy, user, namespace, now, budget);
}

export const decide = ({ policy, cluster, user, attributes, now }: AccessQuestion): Decision =>
  cluster ? cluster.decide(user, attributes, now) : authorize(policy, user, attributes, now);

/** The decision and, if the request is allowed, the paths that allow it. */
export function explain(request: AccessQuestion): { decision: Decision; paths: Path[]; hasMore: boolean } {
  const decision = decide(request);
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

export function smallestRoleFor({ policy, cluster, attributes }: AccessQuestion): string | undefined {
  const candidates = namespaceOf(attributes) === CLUSTER ? CLUSTER_WIDE : IN_A_PROJECT;
  const smallest = candidates.find((name) => (cluster ?? policy).roleByKey(name)?.allows(attributes));
  // Its wildcards also allow a misspelt verb or resource.
  return smallest === 'cluster-admin' && !('path' in attributes) && doubtsAbout(attributes).length > 0
    ? undefined
    : smallest;
}
