// @postern/api needs Node.js, so the console imports only its types. The compiler checks these copies against them.
import type { ANNOTATIONS, ApiObject, SESSION_ANNOTATION } from '@postern/api';

export const DISPLAY_NAME: typeof ANNOTATIONS.displayName = 'openshift.io/display-name';
export const DESCRIPTION: typeof ANNOTATIONS.description = 'openshift.io/description';
const REQUESTER: typeof ANNOTATIONS.requester = 'openshift.io/requester';
export const EXPIRES_AT: typeof ANNOTATIONS.expiresAt = 'postern.io/expires-at';
export const CLUSTERS: typeof ANNOTATIONS.clusters = 'postern.io/clusters';
export const REASON: typeof ANNOTATIONS.reason = 'postern.io/reason';
export const AUTOUPDATE: typeof ANNOTATIONS.autoupdate = 'rbac.authorization.kubernetes.io/autoupdate';
const SESSION: typeof SESSION_ANNOTATION = 'postern.io/session';

export const displayNameOf = ({ metadata }: ApiObject) =>
  metadata.annotations?.[DISPLAY_NAME] ?? metadata.name;
export const descriptionOf = ({ metadata }: ApiObject) => metadata.annotations?.[DESCRIPTION];
export const requesterOf = ({ metadata }: ApiObject) => metadata.annotations?.[REQUESTER];
export const sessionNameOf = ({ metadata }: ApiObject) => metadata.annotations?.[SESSION];
export const roleDescriptionOf = (role: ApiObject) =>
  descriptionOf(role) ?? role.metadata.annotations?.['kubernetes.io/description'];
