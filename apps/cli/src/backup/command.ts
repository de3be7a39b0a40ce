import type { Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addBackupCommands(program: Command): void {
  withExamples(
    program
      .command('backup')
      .summary('write all state and keys to one file')
      .description(
        'Writes the log, the sealed values and the keys of POSTERN_DATA_DIR as of one point in time, whether or not ' +
          'Postern is running. Whoever has the file can act as anyone.',
      )
      .argument('<file>', 'the file to write, or - for standard output')
      .action(lazyAction(async () => (await import('./backup.js')).backup)),
    ['Write a backup', 'postern backup postern.backup'],
    ['Encrypt it on the way', 'postern backup - | gpg --symmetric > postern.backup.gpg'],
  );
  withExamples(
    program
      .command('restore')
      .summary('fill an empty data directory from a backup')
      .description(
        'Restores a backup into POSTERN_DATA_DIR, which must be empty, and into POSTERN_DATABASE_URL if it is set, ' +
          'which must have no events. Each connected cluster is then paused until "postern cluster resume".',
      )
      .argument('<file>', 'the backup, or - for standard input')
      .option('--replace-keys', 'with an external database: replace the keys that "postern init" created')
      .action(lazyAction(async () => (await import('./restore.js')).restore)),
    ['Restore into a new data directory', 'POSTERN_DATA_DIR=restored postern restore postern.backup'],
  );
}
