import { ACCOUNT, ACCOUNT_MANIFESTS, admissionManifests, MANAGED_LABELS } from '@postern/clusters';

/** The commands with which a cluster's administrator removes what Postern has put there, the account first. */
export function cleanupCommands(cluster: string): string[] {
  const clusterWide = [...ACCOUNT_MANIFESTS, ...admissionManifests(cluster)]
    .map(({ object }) => object)
    .filter(({ kind, metadata }) => kind !== 'Namespace' && !metadata.namespace)
    .map(({ kind, metadata }) => `${kind.toLowerCase()}/${metadata.name}`);
  return [
    `kubectl delete --ignore-not-found namespace/${ACCOUNT.namespace} ${clusterWide.join(' ')}`,
    `kubectl delete rolebindings,roles,clusterrolebindings,clusterroles -A -l ${MANAGED_LABELS.roleCopy}`,
  ];
}
