import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { ensureFile } from '@postern/files';

/** Each password has a folder of its own, so that a container can be given that one alone. */
export async function ensureDatabasePassword(directory: string, holder: string): Promise<string> {
  const file = join(directory, holder, 'password');
  return (await ensureFile(file, () => `${randomBytes(24).toString('hex')}\n`)).trim();
}
