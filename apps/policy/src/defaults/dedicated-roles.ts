/**
 * The roles of dedicated administrators and readers. Their cluster-wide rules also apply in the system projects, so
 * these must never include secrets, account tokens, impersonation or the OAuth configuration.
 */
import { RBAC_GROUP } from '@postern/api';
import { CORE, MANAGE, can, openshift } from '@postern/default-rules';
import { DEDICATED_ADMINS_CLUSTER, DEDICATED_READER } from '@postern/rbac';
import { readingTheCluster, reviewingOthers } from './cluster-roles.js';
import { clusterRole, aggregateTo } from './declare.js';

export const DEDICATED_ADMINS_PROJECT = 'dedicated-admins-project';

const aggregateToAdmins = (level: 'cluster' | 'project') => ({
  'managed.openshift.io/aggregate-to-dedicated-admins': level,
});
const AGGREGATE_TO_READER = { 'managed.openshift.io/aggregate-to-dedicated-readers': 'true' };

export const DEDICATED_ROLES = [
  clusterRole(DEDICATED_READER, [], {
    description: 'Views the cluster and every project.',
    aggregates: [AGGREGATE_TO_READER, aggregateTo('view')],
    labels: aggregateToAdmins('cluster'),
  }),
  clusterRole('dedicated-reader-aggregate', readingTheCluster, { labels: AGGREGATE_TO_READER }),

  clusterRole(DEDICATED_ADMINS_CLUSTER, [], {
    description: 'Manages users, groups and bindings, and administers every user project.',
    aggregates: [aggregateToAdmins('cluster')],
  }),
  clusterRole(
    'dedicated-admins-aggregate-cluster',
    [
      ...reviewingOthers,
      can(MANAGE, [RBAC_GROUP, ...openshift('authorization')], 'clusterrolebindings roles rolebindings'),
      can('bind', RBAC_GROUP, 'clusterroles', `${DEDICATED_ADMINS_CLUSTER} ${DEDICATED_READER}`),
      can('create update patch delete', openshift('user'), 'users groups identities useridentitymappings'),
      can('create delete', 'postern.io', 'disabledusers'),
      can('create', 'postern.io', 'offboardings'),
      can('delete', openshift('oauth'), 'oauthclientauthorizations'),
      can('create', openshift('project'), 'projectrequests'),
      can('update patch', CORE, 'namespaces'),
    ],
    { labels: aggregateToAdmins('cluster') },
  ),

  clusterRole(DEDICATED_ADMINS_PROJECT, [], {
    description: 'Administers a project, its quota included.',
    aggregates: [aggregateToAdmins('project'), aggregateTo('admin')],
  }),
  clusterRole(
    'dedicated-admins-aggregate-project',
    [
      can(MANAGE, CORE, 'limitranges resourcequotas'),
      can(MANAGE, openshift('network'), 'egressnetworkpolicies'),
    ],
    { labels: aggregateToAdmins('project') },
  ),
];
