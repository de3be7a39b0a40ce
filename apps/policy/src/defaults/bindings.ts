/** The default bindings, and the few default local roles. */
import { GROUPS, type Subject, USERS, SYSTEM_PROJECTS, CONSOLE_CONFIG, INFRA_ACCOUNTS } from '@postern/api';
import { CORE, READ, can, openshift } from '@postern/default-rules';
import { DEDICATED_ADMINS_CLUSTER, DEDICATED_READER, holdersGroup } from '@postern/rbac';
import { account, clusterBinding, group, localBinding, localRole, user } from './declare.js';
import { pulling } from './image-roles.js';

const authenticated = group(GROUPS.authenticated);
const anonymous = group(GROUPS.unauthenticated);
const loggedIn = group(GROUPS.authenticatedOAuth);

const sameName = (role: string, ...subjects: Subject[]) => clusterBinding(role, role, ...subjects);

const clusterWide = [
  sameName('cluster-admin', group(GROUPS.masters)),
  clusterBinding('cluster-admins', 'cluster-admin', group(GROUPS.clusterAdmins), user(USERS.admin)),
  clusterBinding('cluster-readers', 'cluster-reader', group('system:cluster-readers')),
  sameName(
    DEDICATED_ADMINS_CLUSTER,
    group(GROUPS.dedicatedAdmins),
    group(`${GROUPS.serviceAccounts}:${SYSTEM_PROJECTS.dedicatedAdmin}`),
  ),

  clusterBinding('basic-users', 'basic-user', authenticated),
  clusterBinding('cluster-status-binding', 'cluster-status', authenticated),
  clusterBinding('self-access-reviewers', 'self-access-reviewer', authenticated, anonymous),
  clusterBinding('self-provisioners', 'self-provisioner', loggedIn),
  clusterBinding('system:oauth-token-deleters', 'system:oauth-token-deleter', authenticated),
  clusterBinding('postern:explainers', 'postern:explainer', authenticated),
  clusterBinding('postern:own-session-managers', 'postern:own-session-manager', loggedIn),
  clusterBinding('postern:access-requesters', 'postern:access-requester', authenticated),
  clusterBinding('postern:access-request-reviewers', 'postern:access-request-reviewer', authenticated),
  sameName('system:basic-user', authenticated),
  sameName('system:discovery', authenticated),
  sameName('system:public-info-viewer', authenticated, anonymous),
  sameName('system:scope-impersonation', authenticated),
  sameName('system:openshift:useroauthaccesstoken-manager', loggedIn),
  sameName('system:service-account-issuer-discovery', group(GROUPS.serviceAccounts)),

  ...INFRA_ACCOUNTS.map((name) => sameName(`system:${name}`, account(SYSTEM_PROJECTS.infra, name))),
];

const sharedResourceViewer = localRole('openshift', 'shared-resource-viewer', [
  pulling,
  can(READ, openshift('image'), 'imagestreamimages imagestreams imagestreamtags imagetags'),
  can(READ, openshift('template'), 'templates'),
  can('get', CORE, 'configmaps'),
]);

// `oc whoami --show-console` reads this, and fails on a 403.
const consolePublic = localRole(CONSOLE_CONFIG.namespace, CONSOLE_CONFIG.name, [
  can('get', CORE, 'configmaps', CONSOLE_CONFIG.name),
]);

const inDefaultProjects = [
  sharedResourceViewer,
  localBinding('openshift', 'shared-resource-viewers', sharedResourceViewer, authenticated),
  consolePublic,
  localBinding(CONSOLE_CONFIG.namespace, CONSOLE_CONFIG.name, consolePublic, authenticated),
  localBinding(
    SYSTEM_PROJECTS.dedicatedAdmin,
    'dedicated-admins-edit',
    'edit',
    group(holdersGroup(DEDICATED_ADMINS_CLUSTER)),
  ),
  localBinding(
    SYSTEM_PROJECTS.dedicatedReader,
    'dedicated-readers-edit',
    'edit',
    group(holdersGroup(DEDICATED_READER)),
  ),
];

export const DEFAULT_GRANTS = [...clusterWide, ...inDefaultProjects];
