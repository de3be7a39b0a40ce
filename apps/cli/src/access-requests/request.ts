import { setTimeout as sleep } from 'node:timers/promises';
import { AccessRequest, Project } from '@postern/api';
import { type ApiClient, connect, ignoring, isApiError } from '../client/api-client.js';
import { parseDuration } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { requireRole, suggest } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { note, print, printJson, warn } from '../terminal/print.js';
import { describeOutcome, describeRequested, formatDuration } from './format.js';
import { visibleRequest, visibleRequests } from './visible.js';

interface RequestOptions extends ClientOptions {
  reason: string;
  for: string;
  localRole?: boolean;
  cluster?: boolean;
  on?: string[];
  expiresIn?: string;
  wait?: boolean;
}

const POLL_MS = 2_000;

export async function request(role: string, options: RequestOptions): Promise<void> {
  const durationSeconds = parseDuration('--for', options.for);
  const waitSeconds =
    options.expiresIn === undefined ? undefined : parseDuration('--expires-in', options.expiresIn);
  const api = await connect(options);
  const spec = {
    role: { kind: options.localRole ? ('Role' as const) : ('ClusterRole' as const), name: role },
    ...(options.cluster ? { clusterWide: true } : { project: api.connection.namespace }),
    clusters: options.on?.flatMap((names) => names.split(',').map((name) => name.trim())),
    reason: options.reason,
    durationSeconds,
    waitSeconds,
  };
  await requireRole(api, spec.role);
  if (api.connection.cluster && !options.on)
    warn(`this asks for the role on every cluster; to limit it, use --on ${api.connection.cluster}`);
  const created = await api.create(AccessRequest, { spec }).catch(async (error: unknown) => {
    const { namespace } = api.connection;
    if (!isApiError(error, 404)) throw error;
    // A server without access requests answers 404 too, and this says so.
    await visibleRequests(api, { project: namespace });
    throw new CommandError(error.message + (await suggest(api, Project, namespace)));
  });
  const { name } = created.metadata;

  const report = options.output ? note : print;
  report(`Requested ${describeRequested(created.spec)} for ${formatDuration(durationSeconds)}.`);
  report(
    `Someone who can grant that must run this by ${created.status?.expiresAt ?? ''}: postern approve ${name}`,
  );
  if (options.output === 'name') print(name);
  const status = options.wait ? await decisionOn(api, name) : created.status;
  if (options.output === 'json') printJson({ ...created, status });
  if (!options.wait || !status) return;
  if (status.state !== 'Approved') throw new CommandError(`the request was ${describeOutcome(status)}`);
  report(`It was ${describeOutcome(status)}`);
}

async function decisionOn(api: ApiClient, name: string) {
  note('Waiting for the decision. Ctrl-C stops waiting, and leaves the request pending.');
  for (;;) {
    const request = await visibleRequest(api, name).catch(ignoring(429, 503));
    if (request && request.status.state !== 'Pending') return request.status;
    await sleep(POLL_MS);
  }
}
