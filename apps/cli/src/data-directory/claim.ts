import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { recordedProcess, recordProcess } from '@postern/embedded-servers';
import { errorCode } from '@postern/files';
import { StartError } from '@postern/settings';

/**
 * Makes this the only `start` on the directory, and returns what lets go of it. Each claimant
 * announces itself before it looks for others, so two can never both go on, and a killed one
 * leaves nothing that needs breaking.
 */
export async function claimDataDirectory(dataDir: string): Promise<() => Promise<void>> {
  const folder = join(dataDir, 'run');
  const mine = `start-${process.pid}.pid`;
  const release = () => rm(join(folder, mine), { force: true });
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await recordProcess(join(folder, `${mine}.draft`), process.pid);
    await rename(join(folder, `${mine}.draft`), join(folder, mine));
  } catch (error) {
    throw new StartError(
      `cannot write to the data directory ${dataDir} (${String(errorCode(error))}): set POSTERN_DATA_DIR`,
    );
  }
  const others = (await readdir(folder)).filter((name) => /^start-\d+\.pid$/.test(name) && name !== mine);
  for (const file of others.map((name) => join(folder, name))) {
    const pid = await recordedProcess(file);
    if (pid) {
      await release();
      throw new StartError(`already running on ${dataDir}, as process ${pid}`);
    }
    await rm(file, { force: true });
  }
  return release;
}
