import { type Cluster, timestamp, conditionOf } from '@postern/api';
import { claimsOf, type ClusterIdentity, UnsuitableCluster } from '@postern/cluster-account';
import { ClusterUnreachable, isKubernetesError } from '../connection/errors.js';

const READY = 'Ready';

/** What one check of a cluster has found. */
export interface Health extends Partial<ClusterIdentity> {
  ready: boolean;
  reason: string;
  message?: string;
}

export const connected = (identity: ClusterIdentity): Health => ({
  ...identity,
  ready: true,
  reason: 'Connected',
});

/** Whether the cluster caused an error, and not Postern. */
export const isClusterError = (error: unknown): error is Error =>
  error instanceof ClusterUnreachable || error instanceof UnsuitableCluster || isKubernetesError(error);

export function failed({ metadata, status }: Cluster, error: Error, now: number): Health {
  const unready = (reason: string, message: string) => ({ ready: false, reason, message });
  const advice = `Run: postern cluster rotate ${metadata.name} --cluster-kubeconfig <file>`;
  if (error instanceof ClusterUnreachable) return unready('Unreachable', error.message);
  if (isKubernetesError(error, 403)) return unready('Forbidden', `${error.message}. ${advice}`);
  if (!isKubernetesError(error, 401)) return unready('UnexpectedResponse', error.message);
  const expiresAt = status?.credentialExpiresAt;
  return expiresAt && Date.parse(expiresAt) <= now
    ? unready('CredentialExpired', `Postern's credential expired at ${expiresAt}. ${advice}`)
    : unready('CredentialRejected', `the cluster rejects Postern's credential. ${advice}`);
}

/** A message may differ with every check, so it changes only with its reason. Otherwise each check would be an event. */
export function withHealth(cluster: Cluster, health: Health, now: number): Cluster {
  const { ready, reason, message, version = cluster.status?.version } = health;
  const before = conditionOf(cluster, READY);
  const status = ready ? 'True' : 'False';
  const lastTransitionTime = before?.status === status ? before.lastTransitionTime : timestamp(now);
  const condition =
    before?.reason === reason ? before : { type: READY, status, reason, message, lastTransitionTime };
  const known = cluster.status?.conditions ?? [];
  const conditions = before
    ? known.map((each) => (each === before ? condition : each))
    : [condition, ...known];
  return {
    ...cluster,
    status: { ...cluster.status, id: cluster.status?.id ?? health.id, version, conditions },
  };
}

/** The Cluster with a new token, and with what its status says about that. */
export function withToken({ sealed, ...cluster }: Cluster, token: string): Cluster {
  const claims = claimsOf(token);
  const credentialExpiresAt = claims && timestamp(claims.expiresAt);
  return {
    ...cluster,
    token,
    status: { ...cluster.status, credentialExpiresAt, credentialSecret: claims?.secret?.name },
  };
}
