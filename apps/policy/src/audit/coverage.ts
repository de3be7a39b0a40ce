import { timestamp } from '@postern/api';
import { auditId } from '@postern/audit';
import type { AuditRecord } from '@postern/contracts';
import { servicesOfFirstRelease } from '@postern/database';
import type { QueryContext } from '../queries/query-runner.js';
import { type Filter, firstIdFor } from './index-scans.js';

/** Bounds the search for a gap of the wanted types. Beyond it, there is taken to be one. */
const GAPS_EXAMINED = 1_000;
/** A log that began this shortly before the recording is that of a new installation, which has missed nothing. */
const FIRST_START_MS = 60_000;

/** What the stored entries cannot say about a period. Every page of a search gets the same notes. */
export async function coverageOf(
  { past, now, database }: QueryContext,
  { user, project, types, since }: Filter,
  until: number,
): Promise<{ recordedSince: string; notes: string[] }> {
  const { log } = past;
  const hasGap = async (gap: AuditRecord['gap'], ofTypes?: Filter['types']) => {
    const [row] = await log.query<{ found: boolean | null }>(
      `select count(*) = ${GAPS_EXAMINED} or bool_or(last_time >= $4 and ($5::text[] is null or type = any ($5))) as found
       from (select type, last_time from audit_entries where gap = $1 and id >= $2 and id < $3
             order by id desc limit ${GAPS_EXAMINED}) as gaps`,
      [gap, firstIdFor(since), auditId(until), since, ofTypes],
    );
    return row?.found === true;
  };
  const [horizon] = await log.query<{ since: number }>('select since from audit_horizon', []);
  const start = horizon?.since ?? now;
  const recordedSince = timestamp(start);
  const notes: string[] = [];
  if (types?.every((type) => type === 'change')) return { recordedSince, notes };

  if (since < start && (await past.positionAt(start - FIRST_START_MS)) > 0)
    notes.push(
      `Before ${recordedSince}, the record is complete only for changes, OAuth tokens and certificates.`,
    );
  if ((await servicesOfFirstRelease(database)).some((name) => name === 'gateway' || name === 'oauth-server'))
    notes.push('A gateway or OAuth server of version 0.1 is still running, and records nothing.');
  if (await hasGap('lost'))
    notes.push('Some entries of this period were lost, because they could not be stored in time.');
  if ((user ?? project) !== undefined && (await hasGap('summary', types)))
    notes.push(
      'A caller made so many requests in this period that some were counted without their user or project. This search may miss them.',
    );
  return { recordedSince, notes };
}
