// The API's library needs Node.js, so the console takes only types from it. They keep these copies right.
import type { ANNOTATIONS } from '@postern/api';

export const DISPLAY_NAME: typeof ANNOTATIONS.displayName = 'openshift.io/display-name';
export const DESCRIPTION: typeof ANNOTATIONS.description = 'openshift.io/description';
export const REQUESTER: typeof ANNOTATIONS.requester = 'openshift.io/requester';
export const EXPIRES_AT: typeof ANNOTATIONS.expiresAt = 'postern.io/expires-at';
