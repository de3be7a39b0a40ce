import { join } from 'node:path';
import { ensurePasswordFile } from '@postern/files';
import { CommandError } from '../command-error.js';
import { fileError, isSystemError } from '../file-errors.js';

/** Each password has a folder of its own, so that a container can be given that one alone. */
export async function ensureDatabasePassword(directory: string, role: string): Promise<string> {
  const file = join(directory, role, 'password');
  const password = await ensurePasswordFile(file).catch((error: unknown) => {
    throw isSystemError(error) ? fileError('write', file, error) : error;
  });
  if (!password)
    throw new CommandError(`${file} is empty: put a password in it, or delete it to get a new one`);
  return password;
}
