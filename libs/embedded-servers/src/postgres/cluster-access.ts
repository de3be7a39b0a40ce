import { execFile } from 'node:child_process';
import { chmod, stat } from 'node:fs/promises';
import { promisify } from 'node:util';
import { StartError } from '@postern/settings';
import { isRoot } from '../program-cache.js';

const env = { PATH: '/usr/bin:/bin', LC_ALL: 'C' };
const run = (program: string, args: string[]) =>
  promisify(execFile)(program, args, { env: { PATH: `${process.env.PATH ?? ''}:${env.PATH}` } });

/**
 * Returns the path and the spawn options for running a PostgreSQL program on a cluster's folder. The programs
 * refuse to run as root, so root gives the folder to another user. That user may have no access to its parents,
 * such as /root. So the process enters the folder before it changes user, and then refers to it as
 * /proc/self/cwd, which the kernel resolves without walking the path.
 */
export async function clusterAccess(folder: string) {
  const options = { cwd: folder, env };
  await chmod(folder, 0o700);
  const user = await serverUser();
  if (!user) return { path: folder, options };

  const { uid, gid } = user;
  if ((await stat(folder)).uid !== uid) await run('chown', ['-R', `${uid}:${gid}`, folder]);
  return {
    path: process.platform === 'linux' ? '/proc/self/cwd' : folder,
    options: { ...options, uid, gid },
  };
}

/** The user that PostgreSQL's programs run as. Undefined if they run as this process's user. */
export async function serverUser() {
  if (!isRoot) return undefined;
  for (const name of ['postgres', 'nobody']) {
    const id = async (flag: string) => Number((await run('id', [flag, name])).stdout);
    const [uid, gid] = await Promise.all([id('-u'), id('-g')]).catch(() => []);
    if (uid && gid) return { uid, gid };
  }
  throw new StartError('PostgreSQL cannot run as root, and there is no user "postgres" or "nobody"');
}
