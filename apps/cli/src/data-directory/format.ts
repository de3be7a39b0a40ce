import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureFile, PUBLIC, readText } from '@postern/files';
import { CommandError } from '../command-error.js';

/** The format of the data directory and of backups. Raise it with any change that an older version would misread. */
export const FORMAT_VERSION = 1;

const formatFile = (dataDir: string) => join(dataDir, 'format-version');

/** This file exists from the first write of a restore until its last. */
export const unfinishedRestoreFile = (dataDir: string) => join(dataDir, 'unfinished-restore');

export function requireKnownFormat(format: number, source: string): void {
  if (format <= FORMAT_VERSION) return;
  throw new CommandError(
    `${source} has format ${format}, and this Postern reads up to format ${FORMAT_VERSION}: run a newer version`,
  );
}

/** Call it before anything is read from the directory or written to it. */
export async function requireUsableDirectory(dataDir: string): Promise<void> {
  if (existsSync(unfinishedRestoreFile(dataDir)))
    throw new CommandError(`a restore into ${dataDir} did not finish: empty the directory and restore again`);
  if (!existsSync(formatFile(dataDir))) return;
  const text = (await readText(formatFile(dataDir))).trim();
  if (!/^\d+$/.test(text)) throw new CommandError(`${formatFile(dataDir)} must hold a number`);
  requireKnownFormat(Number(text), dataDir);
}

export async function recordFormat(dataDir: string): Promise<void> {
  await ensureFile(formatFile(dataDir), () => `${FORMAT_VERSION}\n`, PUBLIC);
}
