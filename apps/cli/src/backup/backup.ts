import { createWriteStream, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { readText, writeAtomically } from '@postern/files';
import { readSettings, type Settings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { withDatabase } from '../data-directory/database.js';
import { fileError, isSystemError } from '../file-errors.js';
import { archiveLines, BACKED_UP_FILES } from './archive.js';
import { exportRows } from './durable-rows.js';

export async function backup(file: string): Promise<void> {
  const settings = readSettings();
  if (file === '-' && process.stdout.isTTY)
    throw new CommandError('a backup is not text: send it to a file or a pipe');
  const position = await withDatabase(settings, (maintenance) =>
    exportRows(maintenance, async (rows) => {
      // The keys are read after the snapshot began, so they include the one that sealed its newest value.
      const lines = archiveLines(await keyFiles(settings), rows);
      const write = (output: Writable) => pipeline(lines, createGzip(), output);
      const writeFile = (path: string) => write(createWriteStream(path, { mode: 0o600, flush: true }));
      await (file === '-' ? write(process.stdout) : writeAtomically(file, writeFile)).catch(
        (error: unknown) => {
          throw isSystemError(error) ? fileError('write', file, error) : error;
        },
      );
    }),
  );
  console.error(`Backed up ${position} events. The backup holds Postern's keys: keep it private.`);
}

async function keyFiles({ dataDir, files }: Settings): Promise<Record<string, string>> {
  const missing = [files.caKey, files.sealingKeys, files.natsAuthority].find((file) => !existsSync(file));
  if (missing) throw new CommandError(`${missing} is missing, and a backup is of no use without it`);
  const paths = BACKED_UP_FILES.filter((path) => existsSync(join(dataDir, path)));
  const read = async (path: string) => [path, await readText(join(dataDir, path))] as const;
  return Object.fromEntries(await Promise.all(paths.map(read)));
}
