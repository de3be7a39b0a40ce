// A backup is gzipped JSON lines: a header with the key files, one line for each row, and a trailer with the row count.
import { createInterface } from 'node:readline';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { dataFiles } from '@postern/settings';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { FORMAT_VERSION, requireKnownFormat } from '../data-directory/format.js';
import { fileError, isSystemError } from '../file-errors.js';
import type { DurableRow } from './durable-rows.js';

/** The files in a backup, relative to the data directory. The next start creates the kubeconfig again. */
const { adminKubeconfig, ...backedUp } = dataFiles('.');
export const BACKED_UP_FILES = Object.values(backedUp);

type Files = Record<string, string>;

const versioned = z.object({ posternBackup: z.int().min(1) });
const header = z.object({
  files: z.record(
    z.string().refine((path) => BACKED_UP_FILES.includes(path)),
    z.string(),
  ),
});
const entry = z.union([z.object({ table: z.string(), row: z.looseObject({}) }), z.object({ rows: z.int() })]);

export async function* archiveLines(files: Files, rows: AsyncIterable<DurableRow>): AsyncGenerator<string> {
  const line = (value: object) => `${JSON.stringify(value)}\n`;
  yield line({ posternBackup: FORMAT_VERSION, time: new Date().toISOString(), files });
  let count = 0;
  for await (const row of rows) {
    count++;
    yield line(row);
  }
  yield line({ rows: count });
}

/** Reads the header. The rows are read on demand, and their iterator throws if the backup is incomplete. */
export async function openArchive(input: Readable, name: string) {
  const values = valuesOf(input, name);
  const damaged = () => new CommandError(`${name} is damaged or cut short`);
  const first: unknown = (await values.next()).value;
  const { data: version } = versioned.safeParse(first);
  if (!version) throw new CommandError(`${name} is not a Postern backup`);
  requireKnownFormat(version.posternBackup, name);
  const { data: head } = header.safeParse(first);
  if (!head) throw damaged();

  async function* rows(): AsyncGenerator<DurableRow> {
    let count = 0;
    let expectedCount: number | undefined;
    for await (const value of values) {
      const { data } = entry.safeParse(value);
      if (!data || expectedCount !== undefined) throw damaged();
      if ('rows' in data) expectedCount = data.rows;
      else {
        count++;
        yield data;
      }
    }
    if (expectedCount !== count) throw damaged();
  }
  return { files: head.files, rows: rows() };
}

async function* valuesOf(input: Readable, name: string): AsyncGenerator {
  // An error in either stream reaches the loop through the gunzip stream.
  const lines = createInterface(pipeline(input, createGunzip(), () => undefined));
  let hasReadLine = false;
  try {
    for await (const line of lines) {
      yield JSON.parse(line);
      hasReadLine = true;
    }
  } catch (error) {
    if (isSystemError(error)) throw fileError('read', name, error);
    throw new CommandError(
      hasReadLine ? `${name} is damaged or cut short` : `${name} is damaged, or not a Postern backup`,
    );
  }
}
