import { execFileSync } from 'node:child_process';
import { statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { figure, report } from './report.js';

const TMPFS = 0x01021994;
/** With room for PostgreSQL's write-ahead log and for dead rows. */
const BYTES_FOR_A_PROJECT = 200_000;
const QUIET_MS = 2_000;

/** Why the temporary directory cannot hold this many projects, if it cannot. */
export function diskProblem(projects: number): string | undefined {
  const { type, bavail, bsize } = statfsSync(tmpdir());
  const needed = projects * BYTES_FOR_A_PROJECT;
  if (type === TMPFS) return `${tmpdir()} is in memory, where a commit costs nothing`;
  if (bavail * bsize < needed) return `${tmpdir()} has less than ${figure(needed / 1e9)} GB free`;
}

async function megabytesOnDisk(stack) {
  const [{ log, total }] = await stack.sql(
    `select pg_total_relation_size('log.events') as log, sum(pg_total_relation_size(oid)) as total
     from pg_class
     where relkind in ('r', 'm') and relnamespace::regnamespace::text not in ('pg_catalog', 'information_schema')`,
  );
  const kilobytes = execFileSync('du', ['-sk', join(stack.settings.dataDir, 'nats')], { encoding: 'utf8' });
  return { log: log / 2 ** 20, others: (total - log) / 2 ** 20, jetStream: parseInt(kilobytes) / 1024 };
}

export async function reportDisk(stack, projects: number) {
  // The projections and JetStream may lag far behind a long load.
  let [before, now] = [undefined, await megabytesOnDisk(stack)];
  while (!before || now.others + now.jetStream - before.others - before.jetStream > 0.1) {
    await sleep(QUIET_MS);
    [before, now] = [now, await megabytesOnDisk(stack)];
  }
  const events = (await stack.head()).toLocaleString('en-US');
  const sizes = {
    [`the log of ${events} events, with its indexes`]: now.log,
    'all other tables, with their indexes': now.others,
    "JetStream's directory": now.jetStream,
  };
  for (const [what, megabytes] of Object.entries(sizes))
    report({ measure: `Disk, ${figure(projects)} projects: ${what}`, postern: `${figure(megabytes)} MB` });
}
