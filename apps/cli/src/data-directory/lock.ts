import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { readPidFile, writePidFile } from '@postern/embedded-servers';
import { errorCode } from '@postern/files';
import { StartError } from '@postern/settings';

/**
 * Locks the data directory, and returns a function that releases the lock. Each process writes its own pid file
 * before it looks for others, so two can never both get the lock, and a killed one leaves no lock to break.
 */
export async function lockDataDirectory(dataDir: string): Promise<() => Promise<void>> {
  const folder = join(dataDir, 'run');
  const pidFile = `start-${process.pid}.pid`;
  const release = () => rm(join(folder, pidFile), { force: true });
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writePidFile(join(folder, `${pidFile}.draft`), process.pid);
    await rename(join(folder, `${pidFile}.draft`), join(folder, pidFile));
  } catch (error) {
    throw new StartError(
      `cannot write to the data directory ${dataDir} (${String(errorCode(error))}): set POSTERN_DATA_DIR`,
    );
  }
  const others = (await readdir(folder)).filter((name) => /^start-\d+\.pid$/.test(name) && name !== pidFile);
  for (const file of others.map((name) => join(folder, name))) {
    const pid = await readPidFile(file);
    if (pid) {
      await release();
      throw new StartError(`already running on ${dataDir}, as process ${pid}`);
    }
    await rm(file, { force: true });
  }
  return release;
}
