import { readSettings } from '@postern/settings';
import { CommandError } from '../command-error.js';
import { ensureDatabasePassword } from '../data-directory/database-passwords.js';
import { withDatabase } from '../data-directory/database.js';
import { SERVICE_NAMES } from '../launcher/service-names.js';
import { prepareDatabase } from './database-roles.js';

export async function migrate(passwords: string): Promise<void> {
  const settings = readSettings();
  if (!settings.databaseUrl) throw new CommandError('migrate needs POSTERN_DATABASE_URL');
  const roles = await Promise.all(
    SERVICE_NAMES.map(async (service) => ({
      service,
      password: await ensureDatabasePassword(passwords, service),
    })),
  );
  await withDatabase(settings, (maintenance) => prepareDatabase(maintenance, roles));
  console.log('The database is ready, with a role for each service.');
}
