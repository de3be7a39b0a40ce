import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { exportRows } from '@postern/event-store';
import { errorCode, readText, syncDirectory } from '@postern/files';
import { readSettings, type Settings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { withStoredData } from '../data-directory/database.js';
import { archiveLines, BACKED_UP_FILES } from './archive.js';

export async function backup(file: string): Promise<void> {
  const settings = readSettings(process.env);
  if (file === '-' && process.stdout.isTTY)
    throw new CommandError('a backup is not text: send it to a file or a pipe');
  const position = await withStoredData(settings, (maintenance) =>
    exportRows(maintenance, async (rows) => {
      // Read after the snapshot began, the keys include the one that sealed its newest value.
      const lines = archiveLines(await keyFiles(settings), rows);
      const write = (output: Writable) => pipeline(lines, createGzip(), output);
      await (file === '-' ? write(process.stdout) : writeWhole(file, write)).catch((error: unknown) => {
        const code = errorCode(error);
        throw typeof code === 'string' && /^E[A-Z]+$/.test(code)
          ? new CommandError(`cannot write ${file} (${code})`)
          : error;
      });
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

/** An earlier backup of that name stays until the new one is on the disk. */
async function writeWhole(file: string, write: (output: Writable) => Promise<void>): Promise<void> {
  const draft = `${file}.${randomUUID()}.tmp`;
  try {
    await write(createWriteStream(draft, { mode: 0o600, flush: true }));
    await rename(draft, file);
    await syncDirectory(dirname(file));
  } finally {
    await rm(draft, { force: true });
  }
}
