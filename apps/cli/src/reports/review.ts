import { setTimeout as sleep } from 'node:timers/promises';
import { AccessReport, Project, type ReportPage } from '@postern/api';
import { type ApiClient, connect, isApiError } from '../client/api-client.js';
import { parseDuration, parseTime } from '../client/duration.js';
import type { ClientOptions } from '../client/options.js';
import { Unreachable } from '../client/transport.js';
import { suggest, warnOfUnknownProject } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { note } from '../terminal/print.js';
import { formatOf, type ReportFormat } from './formats.js';
import { Progress } from './progress.js';
import { writeReport } from './write-report.js';

interface ReviewOptions extends ClientOptions {
  allNamespaces?: boolean;
  at?: string;
  unusedFor?: string;
  flagged?: boolean;
  system?: boolean;
}

type Spec = Partial<AccessReport['spec']>;

const RETRY_AFTER_MS = [500, 2_000, 5_000];
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGPIPE: 141, SIGTERM: 143 };

function specOf({ at, unusedFor, flagged, system }: ReviewOptions): Spec {
  if (at !== undefined && unusedFor !== undefined)
    throw new CommandError(
      '--unused-for cannot be combined with --at: only the latest use of a grant is recorded',
    );
  return {
    at: at === undefined ? undefined : parseTime('--at', at),
    unusedForSeconds: unusedFor === undefined ? undefined : parseDuration('--unused-for', unusedFor),
    flaggedOnly: flagged,
    system,
  };
}

/** Any replica can go on with a report, so a restart need not end a long one. */
async function nextPage(api: ApiClient, spec: Spec): Promise<ReportPage> {
  for (let attempt = 0; ; attempt++) {
    try {
      return (await api.review(AccessReport, spec)).status;
    } catch (error) {
      const wait = RETRY_AFTER_MS[attempt];
      if (!wait || !(error instanceof Unreachable || isApiError(error, 502, 503, 504))) throw error;
      await sleep(wait);
    }
  }
}

/** Waits for a slow reader, so that no more than a page is in memory. After an error, the process exits. */
const write = (text: string) =>
  new Promise<void>((resolve) => process.stdout.write(text, (error) => error || resolve()));

/** Marks the output as incomplete if the process is told to end. Returns what undoes that. */
function markOnSignal(format: ReportFormat, progress: Progress): () => void {
  const signals = ['SIGHUP', 'SIGINT', 'SIGTERM'] as const;
  function stop(signal: (typeof signals)[number]) {
    undo();
    progress.clear();
    note('postern: the review is incomplete: it was interrupted');
    process.stdout.write(format.incomplete, () => process.exit(EXIT_CODES[signal]));
  }
  function undo() {
    for (const signal of signals) process.off(signal, stop);
  }
  for (const signal of signals) process.on(signal, stop);
  return undo;
}

async function* pagesFrom(first: ReportPage, api: ApiClient, spec: Spec): AsyncGenerator<ReportPage> {
  for (let page = first; ; page = await nextPage(api, { ...spec, continue: page.continue })) {
    yield page;
    if (!page.continue) return;
  }
}

async function firstPage(api: ApiClient, spec: Spec): Promise<ReportPage> {
  try {
    return (await api.review(AccessReport, spec)).status;
  } catch (error) {
    if (!isApiError(error, 403, 404)) throw error;
    if (error.code === 404 && !error.message.includes('project'))
      throw new CommandError('this server has no access reports; it needs an upgrade');
    if (spec.project && error.code === 403) await warnOfUnknownProject(api, spec.project);
    const hint = spec.project && error.code === 404 ? await suggest(api, Project, spec.project) : '';
    throw new CommandError(error.message + hint);
  }
}

export async function review(options: ReviewOptions): Promise<void> {
  const asked = specOf(options);
  const api = await connect(options);
  const spec = { ...asked, project: options.allNamespaces ? undefined : api.connection.namespace };
  const first = await firstPage(api, spec);

  process.stdout.on('error', ({ code, message }: NodeJS.ErrnoException) => {
    if (code !== 'EPIPE') note(`postern: the review is incomplete: ${message}`);
    process.exit(code === 'EPIPE' ? EXIT_CODES.SIGPIPE : 1);
  });
  const [format, progress] = [formatOf(options.output), new Progress()];
  const finish = markOnSignal(format, progress);
  const summary = await writeReport(spec, pagesFrom(first, api, spec), { format, progress, write }).finally(
    finish,
  );
  summary.lines(first).forEach(note);
}
