import {
  type Attributes,
  CLUSTER,
  type Decision,
  type Grant,
  type Policy,
  type Rule,
  type User,
} from '@postern/rbac';
import { authorize, grantsOf, namespaceOf } from '@postern/rbac';

export interface Question {
  policy: Policy;
  user: User;
  attributes: Attributes;
  now: number;
}

/** A grant, with the rule of its role that matters to a question. */
export interface Path {
  grant: Grant;
  rule?: Rule;
}

/** Those of the grants whose role allows the request. */
export function allowing(policy: Policy, grants: readonly Grant[], attributes: Attributes): Path[] {
  return grants.flatMap((grant) => {
    const rule = policy.roleByKey(grant.roleKey)?.find(attributes);
    return rule ? { grant, rule } : [];
  });
}

/** The decision, and every path that leads to it where it allows. */
export function explain({ policy, user, attributes, now }: Question): { decision: Decision; paths: Path[] } {
  const decision = authorize(policy, user, attributes, now);
  const grants = decision.allowed ? grantsOf(policy, user, namespaceOf(attributes), now) : [];
  return { decision, paths: allowing(policy, grants, attributes) };
}

/** The default roles that are meant to be granted, each with fewer rights than the next. */
const NARROW = ['self-provisioner', 'system:image-puller', 'system:image-pusher', 'system:auth-delegator'];
const GENERAL = ['cluster-status', 'basic-user', 'view'];
const IN_A_PROJECT = [...NARROW, ...GENERAL, 'edit', 'admin', 'cluster-reader', 'cluster-admin'];
const CLUSTER_WIDE = [...NARROW, ...GENERAL, 'cluster-reader', 'edit', 'admin', 'cluster-admin'];

export function smallestRoleFor({ policy, attributes }: Question): string | undefined {
  const candidates = namespaceOf(attributes) === CLUSTER ? CLUSTER_WIDE : IN_A_PROJECT;
  return candidates.find((name) => policy.role({ kind: 'ClusterRole', name })?.allows(attributes));
}
