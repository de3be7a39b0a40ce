import { join } from 'node:path';
import { ensurePasswordFile } from '@postern/files';

/** Each password has a folder of its own, so that a container can be given that one alone. */
export async function ensureDatabasePassword(directory: string, role: string): Promise<string> {
  return ensurePasswordFile(join(directory, role, 'password'));
}
