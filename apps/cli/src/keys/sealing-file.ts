import { randomBytes } from 'node:crypto';
import { open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, readText, syncDirectory } from '@postern/files';
import { CommandError } from '../command-error.js';

/** Puts a new key first. The draft is also a lock: two rotations at once must not lose a key that is in use. */
export async function addSealingKey(file: string): Promise<void> {
  const draftPath = `${file}.new`;
  const draft = await open(draftPath, 'wx', 0o600).catch((error: unknown) => {
    throw new CommandError(
      errorCode(error) === 'EEXIST'
        ? `another rotation is writing ${draftPath}; if none is running, delete that file`
        : `cannot write ${draftPath} (${String(errorCode(error))})`,
    );
  });
  try {
    const earlier = (await readText(file)).split(/\s+/).filter(Boolean);
    await draft.writeFile(`${[randomBytes(32).toString('base64url'), ...earlier].join('\n')}\n`);
    // The services may run as another user than this command.
    const { uid, gid, mode } = await stat(file);
    await draft.chown(uid, gid);
    await draft.chmod(mode);
    await draft.sync();
    await rename(draftPath, file);
  } catch (error) {
    await rm(draftPath, { force: true });
    throw new CommandError(`cannot replace ${file} (${String(errorCode(error))})`);
  } finally {
    await draft.close();
  }
  await syncDirectory(dirname(file));
}
