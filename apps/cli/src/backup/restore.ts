import { createReadStream } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { PUBLIC, replaceFile } from '@postern/files';
import { readSettings, type Settings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { lockDataDirectory } from '../data-directory/lock.js';
import { maintenanceOf, startPostgresOnFreePort } from '../data-directory/database.js';
import { recordFormat, unfinishedRestoreFile } from '../data-directory/format.js';
import { Lifetime } from '../launcher/lifetime.js';
import { storageOf } from '../launcher/services.js';
import { openArchive } from './archive.js';
import { importRows } from './durable-rows.js';

type Archive = Awaited<ReturnType<typeof openArchive>>;

export async function restore(file: string, { replaceKeys }: { replaceKeys?: boolean }): Promise<void> {
  const settings = readSettings();
  const { dataDir } = settings;
  if (replaceKeys && !settings.databaseUrl)
    throw new CommandError('--replace-keys needs POSTERN_DATABASE_URL');
  const archive = await (file === '-'
    ? openArchive(process.stdin, 'the input')
    : openArchive(createReadStream(file), file));

  const release = await lockDataDirectory(dataDir);
  try {
    const [found] = await contentsOf(dataDir);
    if (found && !replaceKeys)
      throw new CommandError(`${dataDir} is not empty (it has ${found}): restore into an empty directory`);
    const { position, notes } = await load(settings, archive).catch(async (error: unknown) => {
      if (!found)
        for (const name of await contentsOf(dataDir)) await rm(join(dataDir, name), { recursive: true });
      throw error;
    });
    console.log(`Restored ${position} events, and the keys in ${dataDir}.`);
    for (const note of notes) console.log(note);
  } finally {
    await release();
  }
}

/** Leaves out the lock's folder, and the folder that a new file system has. */
async function contentsOf(dataDir: string): Promise<string[]> {
  return (await readdir(dataDir)).filter((name) => name !== 'run' && name !== 'lost+found');
}

async function load(settings: Settings, { files, rows }: Archive) {
  const { dataDir } = settings;
  const markUnfinished = () => replaceFile(unfinishedRestoreFile(dataDir), '');
  // Existing keys stay untouched until the database has accepted every row.
  async function writeKeys(): Promise<void> {
    await markUnfinished();
    await recordFormat(dataDir);
    for (const stale of [settings.files.adminKubeconfig, settings.files.kubeadminPassword])
      await rm(stale, { force: true });
    for (const [path, content] of Object.entries(files))
      await replaceFile(join(dataDir, path), content, path === 'ca.crt' ? PUBLIC : undefined);
  }

  const lifetime = new Lifetime();
  try {
    if (!settings.databaseUrl) await markUnfinished();
    const url = settings.databaseUrl ?? (await lifetime.add(startPostgresOnFreePort(settings))).url;
    const imported = await importRows(maintenanceOf(url, settings), {
      rows,
      storageOf,
      beforeCommit: writeKeys,
    });
    await rm(unfinishedRestoreFile(dataDir));
    return imported;
  } finally {
    await lifetime.shutdown();
  }
}
