import { readSettings } from '@postern/settings';
import pg from 'pg';
import { CommandError } from '../command-error.js';
import { ensureServicePasswords } from '../data-directory/database-passwords.js';
import { withDatabase } from '../data-directory/database.js';
import { print, warn } from '../terminal/print.js';
import { prepareDatabase, roleOf, type PreparedDatabase } from './database-roles.js';
import { checkPrefix } from './role-names.js';

export interface MigrateOptions {
  databasePasswords: string;
  rolePrefix?: string;
}

export async function migrate({ databasePasswords, rolePrefix: prefix }: MigrateOptions): Promise<void> {
  const settings = readSettings();
  if (!settings.databaseUrl) throw new CommandError('migrate needs POSTERN_DATABASE_URL');
  if (prefix !== undefined) checkPrefix(prefix);
  const passwords = await ensureServicePasswords(databasePasswords);
  report(await withDatabase(settings, (maintenance) => prepareDatabase(maintenance, { passwords, prefix })));
}

function report({
  services,
  prefix,
  replaces,
  sharedWith,
  setsPasswords,
  database,
  openToNeighbours,
}: PreparedDatabase) {
  print('The database is ready, with a role for each service.');
  for (const service of services) print(`  ${service}: ${roleOf(prefix, service)}`);
  if (replaces)
    warn(
      `the roles ${replaces}_<service> no longer work here: put the new ones in each POSTERN_DATABASE_URL`,
    );
  if (sharedWith.length > 0) {
    warn(
      `these roles can also read and append to the log in ${sharedWith.map(pg.escapeIdentifier).join(', ')}` +
        (setsPasswords ? '' : ', so their passwords were left as they are') +
        ': run migrate with --role-prefix and its own --database-passwords on all but one of the databases',
    );
  } else if (openToNeighbours) {
    warn(
      "other installations' roles can connect to this database, and hold its locks: " +
        `REVOKE CONNECT ON DATABASE ${pg.escapeIdentifier(database)} FROM PUBLIC`,
    );
  }
}
