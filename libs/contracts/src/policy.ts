import { RESERVED_PROJECT_WORDS, SYSTEM_PROJECTS } from '@postern/api';
import { message, type RequestContext } from './message.js';
import type { ResourceCommand, ResourceReply } from './resources.js';

/**
 * Whether rights in a namespace lead to cluster-wide ones. The secrets of the system projects decide who can log in,
 * and the accounts of `dedicated-admin` are dedicated administrators. The empty name stands for the cluster.
 */
export const isPrivilegedScope = (namespace: string) =>
  namespace === '' ||
  namespace === SYSTEM_PROJECTS.dedicatedAdmin ||
  RESERVED_PROJECT_WORDS.some((word) => namespace === word || namespace.startsWith(`${word}-`));

/** An identity provider that puts users in Groups, whose names begin with `prefix`. */
export interface GroupProvider {
  name: string;
  prefix: string;
}

/**
 * Whether the caller could create the bindings that these subjects have in privileged scopes, and so may let others
 * act as them. The answer depends on the roles and bindings of those scopes alone. For a cluster-admin it
 * depends only on the cluster-wide objects in `reliesOn`. Each of `providers` stands for all the groups that it may fill.
 */
export const checkSubjectEscalation = message<
  {
    context: RequestContext;
    subjects: { kind: 'User' | 'Group'; name: string }[];
    providers?: GroupProvider[];
  },
  { allowed: true; reliesOn?: { kind: string; name: string }[] } | { allowed: false; reason: string }
>('policy', 'may-confer-subjects');

/** As `runResourceCommand`. No replica of version 0.1 takes it, which would ignore the clusters that it names. */
export const runCommandForClusters = message<ResourceCommand, ResourceReply>(
  'policy',
  'command-for-clusters',
);

/** Warnings about the bindings and Groups that name these users or groups, as far as the caller may read them. */
export const describeNameHoldings = message<
  { context: RequestContext; kind: 'User' | 'Group'; names: string[] },
  { warnings: string[] }
>('policy', 'describe-name-holdings');
