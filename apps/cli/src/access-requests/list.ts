import { formatAge, type VisibleRequest } from '@postern/api';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { note, print, printJson } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';
import { describeOutcome, describeRequested, formatDuration } from './format.js';
import { visibleRequest, visibleRequests } from './visible.js';

/** Only `-n` limits the list. The context's project does not, or an approver would miss the other projects' requests. */
export async function listRequests(
  name: string | undefined,
  options: ClientOptions & { all?: boolean },
): Promise<void> {
  const { output, namespace: project, all } = options;
  const api = await connect(options);
  const requests = name ? [await visibleRequest(api, name)] : await visibleRequests(api, { project, all });
  if (output === 'json') printJson({ requests });
  else if (output === 'name') for (const request of requests) print(request.name);
  else if (name) requests.forEach(printInFull);
  else if (requests.length > 0) printRequests(requests);
  else {
    const period = all ? 'in the last 30 days' : 'in the last day; --all goes back 30 days';
    note(`No request that you may see is pending, or was closed ${period}.`);
  }
}

function printRequests(requests: readonly VisibleRequest[]): void {
  const now = Date.now();
  const rows = requests.map(({ name, createdAt, spec, status }) => [
    name,
    status.requester.name,
    spec.role.kind === 'Role' ? `Role/${spec.role.name}` : spec.role.name,
    (spec.project ?? '<cluster-wide>') + (spec.clusters ? ` on ${spec.clusters.join(',')}` : ''),
    formatDuration(spec.durationSeconds),
    status.state + (status.closedBy && status.state !== 'Withdrawn' ? ` by ${status.closedBy}` : ''),
    formatAge(now - Date.parse(createdAt)),
    spec.reason,
  ]);
  printTable(['NAME', 'REQUESTER', 'ROLE', 'PROJECT', 'FOR', 'STATE', 'AGE', 'REASON'], rows);
  for (const request of requests) {
    const limit = limitOf(request);
    if (limit) note(`Note: ${request.name}: ${limit}`);
  }
}

function limitOf({ obstacle, maxDurationSeconds }: VisibleRequest): string | undefined {
  if (obstacle) return `you cannot approve it: ${obstacle}`;
  return maxDurationSeconds === undefined
    ? undefined
    : `your own access ends in ${formatDuration(maxDurationSeconds)}, so approve it with a shorter --for`;
}

function printInFull(request: VisibleRequest): void {
  const { name, createdAt, spec, status, actions } = request;
  const isPending = status.state === 'Pending';
  const fields = {
    Name: name,
    Requester: status.requester.name,
    Role: describeRequested(spec),
    For: formatDuration(spec.durationSeconds),
    Reason: spec.reason,
    Requested: createdAt,
    State: isPending ? `pending until ${status.expiresAt}` : describeOutcome(status),
    Binding: status.binding?.name,
    'You may': actions.join(', ').toLowerCase(),
    Note: limitOf(request),
  };
  for (const [label, value] of Object.entries(fields)) if (value) print(`${label}:`.padEnd(12) + value);
}
