import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { randomToken } from '@postern/api';
import { errorCode, readText, syncDirectory } from '@postern/files';
import { CommandError } from '../command-error.js';

/** Puts a new key first. The temporary file is also a lock, so that concurrent rotations cannot lose a key. */
export async function addSealingKey(file: string): Promise<void> {
  const temporaryPath = `${file}.new`;
  const temporary = await open(temporaryPath, 'wx', 0o600).catch((error: unknown) => {
    throw new CommandError(
      errorCode(error) === 'EEXIST'
        ? `another rotation is writing ${temporaryPath}; if none is running, delete that file`
        : `cannot write ${temporaryPath} (${String(errorCode(error))})`,
    );
  });
  try {
    const earlier = (await readText(file)).split(/\s+/).filter(Boolean);
    await temporary.writeFile(`${[randomToken(), ...earlier].join('\n')}\n`);
    // The services may run as another user than this command.
    const { uid, gid, mode } = await stat(file);
    await temporary.chown(uid, gid);
    await temporary.chmod(mode);
    await temporary.sync();
    await rename(temporaryPath, file);
  } catch (error) {
    await rm(temporaryPath, { force: true });
    throw new CommandError(`cannot replace ${file} (${String(errorCode(error))})`);
  } finally {
    await temporary.close();
  }
  await syncDirectory(dirname(file));
}
