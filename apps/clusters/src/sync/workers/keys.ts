/** The key of a piece of work is a project's name, or one of these. They sort before every project's. */
export const CLUSTER_ROLES = '/cluster-roles';
export const INSTALLATION = '/installation';
export const FULL_PASS = '/full-pass';
/** With a cluster role's name: finding the projects that bind it. */
export const BINDERS_OF = '/binders/';
/** With a kind: watching it. It is never queued. */
export const WATCH_OF = '/watch/';

export const isProjectKey = (key: string) => !key.startsWith('/');
