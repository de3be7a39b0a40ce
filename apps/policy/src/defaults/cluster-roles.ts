/** Roles for the cluster as a whole: what everyone may do, and what its operators may. */
import { GROUPS, KUBERNETES_WEBHOOKS, RBAC_GROUP, SCOPES_KEY, USERS } from '@postern/api';
import { CORE, READ, can, canGet, openshift } from '@postern/default-rules';
import { EVERYTHING } from '@postern/rbac';
import { clusterRole, aggregateTo } from './declare.js';

const HEALTH = '/healthz /healthz/ /livez /readyz /version /version/*';
const OAUTH_METADATA = '/.well-known /.well-known/oauth-authorization-server';
const DISCOVERY = '/ /api /api/* /apis /apis/* /openapi /openapi/*';

const reviewingOneself = [
  can('create', 'authorization.k8s.io', 'selfsubjectaccessreviews'),
  can('create', openshift('authorization'), 'selfsubjectrulesreviews'),
];

/** Who exists, what is bound to whom, and what the cluster consists of. No secrets, and no images' content. */
export const readingTheCluster = [
  can(
    READ,
    [RBAC_GROUP, ...openshift('authorization')],
    'clusterroles clusterrolebindings roles rolebindings',
  ),
  can(READ, openshift('user'), 'users groups identities useridentitymappings'),
  can(READ, 'postern.io', 'disabledusers accounttokenrevocations'),
  can(READ, openshift('oauth'), 'oauthclientauthorizations'),
  can(READ, openshift('project'), 'projects'),
  can(READ, openshift('image'), 'images'),
  can(READ, openshift('quota'), 'clusterresourcequotas'),
  can(READ, openshift('security'), 'securitycontextconstraints'),
  can(READ, CORE, 'nodes persistentvolumes'),
  can(READ, 'apiextensions.k8s.io', 'customresourcedefinitions'),
  can(READ, 'storage.k8s.io', 'storageclasses'),
];

export const reviewingOthers = [
  can('create', 'authentication.k8s.io', 'tokenreviews'),
  can('create', 'authorization.k8s.io', 'subjectaccessreviews localsubjectaccessreviews'),
  can(
    'create',
    openshift('authorization'),
    `resourceaccessreviews localresourceaccessreviews subjectaccessreviews localsubjectaccessreviews
     subjectrulesreviews`,
  ),
];

const forOperators = [
  clusterRole('cluster-admin', EVERYTHING, {
    description: 'Does anything. Bound in a project, does anything in that project.',
  }),
  clusterRole('cluster-reader', [], {
    description: 'Reads everything but secrets and tokens.',
    aggregates: [aggregateTo('cluster-reader'), aggregateTo('view')],
  }),
  clusterRole(
    'system:aggregate-to-cluster-reader',
    [
      ...readingTheCluster,
      ...reviewingOthers,
      can(READ, 'postern.io', 'accessrequests'),
      can(READ, 'config.openshift.io', 'oauths'),
      can(READ, 'postern.io', 'clusters'),
      can('get', openshift('image'), 'imagestreams/layers'),
      canGet('*'),
    ],
    { labels: aggregateTo('cluster-reader') },
  ),
  clusterRole('postern:auditor', [can('list', 'postern.io', 'auditsearches')], {
    description: "Searches the audit trail. Bound in a project, searches that project's part.",
  }),
  clusterRole('sudoer', [
    can('impersonate', openshift('user'), 'users systemusers', USERS.admin),
    can('impersonate', openshift('user'), 'groups systemgroups', GROUPS.masters),
  ]),
  clusterRole(KUBERNETES_WEBHOOKS.role, [
    { verbs: ['post'], nonResourceURLs: [KUBERNETES_WEBHOOKS.authenticate, KUBERNETES_WEBHOOKS.authorize] },
  ]),
  clusterRole('system:auth-delegator', [
    can('create', 'authentication.k8s.io', 'tokenreviews'),
    can('create', 'authorization.k8s.io', 'subjectaccessreviews'),
  ]),
];

const forEveryone = [
  clusterRole(
    'basic-user',
    [
      ...reviewingOneself,
      can('get', openshift('user'), 'users', '~'),
      can('list watch', openshift('project'), 'projects'),
      can('list', openshift('project'), 'projectrequests'),
      can('create', 'postern.io', 'selfsubjectclustersreviews'),
      can(READ, RBAC_GROUP, 'clusterroles'),
      can('get list', openshift('authorization'), 'clusterroles'),
      can('get list', 'storage.k8s.io', 'storageclasses'),
      // kubectl lists these to validate a file of a kind that has no patch, such as a ProjectRequest.
      can('list', 'apiextensions.k8s.io', 'customresourcedefinitions'),
    ],
    { description: 'Gets basic information about projects and about oneself.' },
  ),
  clusterRole('cluster-status', [canGet(`${HEALTH} ${DISCOVERY} ${OAUTH_METADATA}`)], {
    description: 'Gets basic information about the state of the cluster.',
  }),
  clusterRole('self-provisioner', [can('create', openshift('project'), 'projectrequests')], {
    description: 'Requests projects.',
  }),
  clusterRole('self-access-reviewer', reviewingOneself),
  clusterRole('system:basic-user', [
    can('create', 'authorization.k8s.io', 'selfsubjectaccessreviews selfsubjectrulesreviews'),
    can('create', 'authentication.k8s.io', 'selfsubjectreviews'),
  ]),
  clusterRole(
    'postern:explainer',
    [
      can(
        'create',
        'postern.io',
        'accessexplanations accesssummaries accessreports whocanreviews changehistories auditsearches whatifreviews',
      ),
      can('create', 'postern.io', 'grantablerolesreviews'),
    ],
    {
      description:
        'Asks why, since when and what if. Questions about others also need the right to review them.',
    },
  ),
  clusterRole('postern:own-session-manager', [can(`${READ} delete`, 'postern.io', 'userloginsessions')], {
    description: "Sees and revokes one's own login sessions.",
  }),
  clusterRole('postern:access-requester', [can('create', 'postern.io', 'accessrequests')], {
    description: 'Requests a role for a limited time.',
  }),
  clusterRole(
    'postern:access-request-reviewer',
    [can('create', 'postern.io', 'selfaccessrequestsreviews accessrequests/decision')],
    { description: "Lists and withdraws one's own access requests, and decides those that one could grant." },
  ),
  clusterRole('system:discovery', [canGet(`${HEALTH} ${DISCOVERY}`)]),
  clusterRole('system:public-info-viewer', [canGet(`${HEALTH} ${OAUTH_METADATA}`)]),
  clusterRole('system:oauth-token-deleter', [
    can('delete', openshift('oauth'), 'oauthaccesstokens oauthauthorizetokens'),
  ]),
  clusterRole('system:openshift:useroauthaccesstoken-manager', [
    can(`${READ} delete`, 'oauth.openshift.io', 'useroauthaccesstokens'),
  ]),
  clusterRole('system:scope-impersonation', [
    can('impersonate', 'authentication.k8s.io', `userextras/${SCOPES_KEY}`),
  ]),
  clusterRole('system:service-account-issuer-discovery', [
    canGet(
      '/.well-known/openid-configuration /.well-known/openid-configuration/ /openid/v1/jwks /openid/v1/jwks/',
    ),
  ]),
];

export const CLUSTER_ROLES = [...forOperators, ...forEveryone];
