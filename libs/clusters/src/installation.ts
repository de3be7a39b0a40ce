import { ACCOUNT_MANIFESTS } from './account.js';
import { admissionManifests } from './admission/index.js';

/** What `postern cluster add` puts into a cluster, in that order. */
export const installationOf = (cluster: string) => [...ACCOUNT_MANIFESTS, ...admissionManifests(cluster)];
