import { type Cluster, type ClusterCheck, conditionOf } from '@postern/api';
import { selectorOf } from './selection.js';

const REPAIR_SHOWN_MS = 24 * 3_600_000;

export type Check = NonNullable<ClusterCheck['status']>;

/** What `cluster list` shows of a cluster. Without a check, its health is that of its stored status. */
export function reportOf(cluster: Cluster, check: Check | undefined, now: number) {
  const { metadata, spec, status = {} } = cluster;
  const recorded = conditionOf(cluster, 'Ready');
  const synced = conditionOf(cluster, 'Synced');
  const repaired = conditionOf(cluster, 'DriftRepaired');
  const credentialExpiresAt = check?.credentialExpiresAt ?? status.credentialExpiresAt;
  const hasExpired = !!credentialExpiresAt && Date.parse(credentialExpiresAt) <= now;
  const { ready, reason, message } = check ?? {
    ready: recorded?.status === 'True' && !hasExpired,
    reason: hasExpired ? 'CredentialExpired' : (recorded?.reason ?? 'Unknown'),
    message: recorded?.message,
  };
  const drift = status.drift ?? [];
  // An empty list says nothing while nobody compares the cluster with what it should be.
  const isDriftKnown = drift.length > 0 || (ready && synced?.status === 'True');
  return {
    name: metadata.name,
    server: spec.server,
    version: check?.version ?? status.version,
    ready,
    health: reason,
    message,
    paused: spec.paused ?? false,
    projectSelector: selectorOf(cluster),
    allProjects: spec.allProjects ?? false,
    namespaces: status.namespaces,
    drift: isDriftKnown ? drift : null,
    lastRepair: repaired && { at: repaired.lastTransitionTime, message: repaired.message },
    credentialExpiresAt,
  };
}

export type Report = ReturnType<typeof reportOf>;

export const HEADINGS = [
  'NAME',
  'SERVER',
  'VERSION',
  'HEALTH',
  'PROJECTS',
  'NAMESPACES',
  'DRIFT',
  'CREDENTIAL EXPIRES',
];

export const rowOf = (report: Report) => [
  report.name,
  report.server,
  report.version ?? '',
  report.health + (report.paused ? ',Paused' : ''),
  report.projectSelector ?? 'all',
  String(report.namespaces ?? ''),
  describeDrift(report),
  report.credentialExpiresAt ?? 'unknown',
];

function describeDrift({ drift, ready }: Report): string {
  if (!drift || !ready) return 'unknown';
  return drift.length > 0 ? 'yes' : 'none';
}

/** The lines below the table. */
export function detailsOf({ name, message, drift, lastRepair }: Report, now: number): string[] {
  const { at = '', message: what = '' } = lastRepair ?? {};
  const repair = Date.parse(at) > now - REPAIR_SHOWN_MS ? `repaired at ${at}: ${what}` : undefined;
  // The check and the drift both report a cluster that cannot be reached.
  return [...new Set([message, ...(drift ?? []), repair])].flatMap((line) =>
    line ? `${name}: ${line}` : [],
  );
}
