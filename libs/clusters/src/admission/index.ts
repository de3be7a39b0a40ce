import type { Manifest } from '../manifest.js';
import { EXPIRING_RIGHTS } from './expiring-rights.js';
import { MANAGED_ROLES } from './managed-roles.js';
import { NAMESPACES } from './namespaces.js';
import { manifestsOf } from './policy.js';
import { subjectsPolicy, subjectsWarning } from './subjects.js';

/** The admission policies of a cluster and their bindings, in the order in which they are created. */
export const admissionManifests = (cluster: string): Manifest[] =>
  [MANAGED_ROLES, NAMESPACES, EXPIRING_RIGHTS, subjectsWarning(cluster), subjectsPolicy(cluster)].flatMap(
    manifestsOf,
  );
