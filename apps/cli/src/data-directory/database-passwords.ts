import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensurePasswordFile } from '@postern/files';
import type { ServiceName } from '@postern/runtime';
import { CommandError } from '../command-error.js';
import { fileError, isSystemError } from '../file-errors.js';
import { REQUIRED_SERVICES } from '../launcher/service-names.js';
import { note } from '../terminal/print.js';

const fileOf = (directory: string, role: string) => join(directory, role, 'password');

/** Each password has a folder of its own, so that a container can be given that one alone. */
export async function ensureDatabasePassword(directory: string, role: string): Promise<string> {
  const file = fileOf(directory, role);
  const password = await ensurePasswordFile(file).catch((error: unknown) => {
    throw isSystemError(error) ? fileError('write', file, error) : error;
  });
  if (!password)
    throw new CommandError(`${file} is empty: put a password in it, or delete it to get a new one`);
  return password;
}

/** A deployment without the `clusters` service may have no place for its password, as in a read-only container. */
export async function ensureServicePasswords(directory: string) {
  const passwords: { service: ServiceName; password: string }[] = [];
  const add = async (service: ServiceName) =>
    passwords.push({ service, password: await ensureDatabasePassword(directory, service) });
  for (const service of REQUIRED_SERVICES) await add(service);
  await add('clusters').catch((error: unknown) => {
    if (!(error instanceof CommandError) || existsSync(fileOf(directory, 'clusters'))) throw error;
    note(`Leaving out the clusters service, which is optional: ${error.message}`);
  });
  return passwords;
}
