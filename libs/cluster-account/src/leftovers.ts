import {
  ACCOUNT,
  ACCOUNT_MANIFESTS,
  admissionManifests,
  MANAGED_LABELS,
  type Manifest,
} from '@postern/clusters';

const namesOf = (manifests: readonly Manifest[], kind: string) =>
  manifests.flatMap(({ object }) => (object.kind === kind ? object.metadata.name : [])).join(' ');

/**
 * The commands with which a cluster's administrator removes what Postern has put there, the account's rights first.
 * Each is short enough for a Warning header.
 */
export const cleanupCommands = (cluster: string): string[] =>
  [
    `clusterrolebindings,clusterroles ${namesOf(ACCOUNT_MANIFESTS, 'ClusterRole')}`,
    `namespace ${ACCOUNT.namespace}`,
    `validatingadmissionpolicybindings,validatingadmissionpolicies ${namesOf(admissionManifests(cluster), 'ValidatingAdmissionPolicy')}`,
    `rolebindings,roles,clusterrolebindings,clusterroles -A -l ${MANAGED_LABELS.roleCopy}`,
  ].map((objects) => `kubectl delete --ignore-not-found ${objects}`);
