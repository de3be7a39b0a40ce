import { Cluster, ClusterCheck, typeMetaOf } from '@postern/api';
import PQueue from 'p-queue';
import { type ApiClient, connect, isApiError } from '../client/api-client.js';
import { may } from '../client/optional-reads.js';
import type { ClientOptions } from '../client/options.js';
import { note, print, printJson, warn } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';
import { type Check, detailsOf, HEADINGS, type Report, reportOf, rowOf } from './report.js';

/** Below a caller's share of the gateway. */
const CHECKS_AT_ONCE = 8;

export async function listClusters(options: ClientOptions): Promise<void> {
  const api = await connect(options);
  const clusters = await api.list(Cluster);
  const limit = new PQueue({ concurrency: CHECKS_AT_ONCE });
  const checks = await Promise.all(
    clusters.map((cluster) => limit.add(() => check(api, cluster), { throwOnTimeout: true })),
  );
  const reports = clusters.map((cluster, index) => reportOf(cluster, checks[index], Date.now()));
  if (checks.includes(undefined))
    warn('you may not check clusters now, so this is their last recorded health');
  if (options.output === 'json') printJson(reports);
  else if (reports.length === 0) note('No clusters. Connect one with: postern cluster add');
  else printReports(reports);
}

function printReports(reports: readonly Report[]): void {
  printTable(HEADINGS, reports.map(rowOf));
  const details = reports.flatMap((report) => detailsOf(report, Date.now()));
  for (const line of details.length > 0 ? ['', ...details] : []) print(line);
}

async function check(api: ApiClient, { metadata }: Cluster): Promise<Check | undefined> {
  // A 403 would be audited as a refusal.
  if ((await may(api, 'create', Cluster, { name: metadata.name, subresource: 'check' })) === false)
    return undefined;
  try {
    const path = `${api.pathOf(Cluster, metadata.name)}/check`;
    return ((await api.send('POST', path, typeMetaOf(ClusterCheck))) as ClusterCheck).status;
  } catch (error) {
    if (isApiError(error, 403)) return undefined;
    if (!isApiError(error, 404, 429, 500, 503)) throw error;
    return { ready: false, reason: 'Unknown', message: `it could not be checked: ${error.message}` };
  }
}
