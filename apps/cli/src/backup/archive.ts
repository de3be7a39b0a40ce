// A backup is gzipped lines of JSON: a header with the key files, a line for each row, and an end mark.
import { createInterface } from 'node:readline';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { DurableRow } from '@postern/event-store';
import { errorCode } from '@postern/files';
import { dataFiles } from '@postern/settings';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import { FORMAT_VERSION, requireKnownFormat } from '../data-directory/format.js';

/** The files that a backup holds, by their paths below the data directory. A start makes the kubeconfig again. */
const { adminKubeconfig, ...kept } = dataFiles('.');
export const BACKED_UP_FILES = Object.values(kept);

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

/** Reads the header. The rows follow on demand, and end with an error unless the backup is whole. */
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
    let announced: number | undefined;
    for await (const value of values) {
      const { data } = entry.safeParse(value);
      if (!data || announced !== undefined) throw damaged();
      if ('rows' in data) announced = data.rows;
      else {
        count++;
        yield data;
      }
    }
    if (announced !== count) throw damaged();
  }
  return { files: head.files, rows: rows() };
}

async function* valuesOf(input: Readable, name: string): AsyncGenerator {
  // A failure of either stream reaches the loop through the last.
  const lines = createInterface(pipeline(input, createGunzip(), () => undefined));
  let isBegun = false;
  try {
    for await (const line of lines) {
      yield JSON.parse(line);
      isBegun = true;
    }
  } catch (error) {
    const code = String(errorCode(error));
    if (/^E[A-Z]+$/.test(code)) throw new CommandError(`cannot read ${name} (${code})`);
    throw new CommandError(
      isBegun ? `${name} is damaged or cut short` : `${name} is damaged, or not a Postern backup`,
    );
  }
}
