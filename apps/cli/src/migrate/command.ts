import type { Command } from 'commander';
import { withExamples } from '../help/examples.js';
import type { MigrateOptions } from './migrate.js';

export function addMigrateCommand(program: Command): void {
  withExamples(
    program
      .command('migrate')
      .summary('prepare an external database, with a role for each service')
      .description(
        "Brings the log's schema up to date, and gives each service a role that has its own schema and the log " +
          'alone. POSTERN_DATABASE_URL must name a role that may create roles. Run it again after each upgrade.',
      )
      .requiredOption('--database-passwords <directory>', 'holds <service>/password, created if missing')
      .option(
        '--role-prefix <prefix>',
        'names the roles <prefix>_<service> (default: as before, or else "postern" unless another database has it)',
      )
      .action(async (options: MigrateOptions) => (await import('./migrate.js')).migrate(options)),
    [
      'Prepare the database, or upgrade it',
      'postern migrate --database-passwords /var/lib/postern/passwords',
    ],
  );
}
