/** The cluster bindings that Postern starts with. One that is missing here is only shown, and never hidden. */
import type { SubjectReference } from '@postern/api';

const EVERYONE = 'Group system:authenticated';
const LOGGED_IN = 'Group system:authenticated:oauth';
const ANONYMOUS = 'Group system:unauthenticated';

const SUBJECTS_BY_ROLE = new Map([
  ['cluster-admin', ['Group system:masters', 'Group system:cluster-admins', 'User system:admin']],
  ['cluster-reader', ['Group system:cluster-readers']],
  ['dedicated-admins-cluster', ['Group dedicated-admins', 'Group system:serviceaccounts:dedicated-admin']],
  ['basic-user', [EVERYONE]],
  ['cluster-status', [EVERYONE]],
  ['self-access-reviewer', [EVERYONE, ANONYMOUS]],
  ['self-provisioner', [LOGGED_IN]],
  ['postern:access-request-reviewer', [EVERYONE]],
  ['postern:access-requester', [EVERYONE]],
  ['postern:explainer', [EVERYONE]],
  ['postern:own-session-manager', [LOGGED_IN]],
  ['system:basic-user', [EVERYONE]],
  ['system:discovery', [EVERYONE]],
  ['system:oauth-token-deleter', [EVERYONE]],
  ['system:openshift:useroauthaccesstoken-manager', [LOGGED_IN]],
  ['system:public-info-viewer', [EVERYONE, ANONYMOUS]],
  ['system:scope-impersonation', [EVERYONE]],
  ['system:service-account-issuer-discovery', ['Group system:serviceaccounts']],
]);

/** It checks the role and the subject, and never the binding's name, so that no grant can hide behind a name. */
export function isDefaultGrant(
  role: string | undefined,
  { kind, name, namespace }: SubjectReference,
): boolean {
  if (kind === 'ServiceAccount')
    return namespace === 'openshift-infra' && name.endsWith('-controller') && role === `system:${name}`;
  return SUBJECTS_BY_ROLE.get(role ?? '')?.includes(`${kind} ${name}`) ?? false;
}
