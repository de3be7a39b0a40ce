import type { Command } from 'commander';

export function addBackupCommands(program: Command): void {
  program
    .command('backup')
    .summary('write all state and keys to one file')
    .description(
      'Writes the log, the sealed values and the keys of POSTERN_DATA_DIR as of one moment, whether or not ' +
        'Postern is running. Whoever has the file can act as anyone.',
    )
    .argument('<file>', 'the file to write, or - for standard output')
    .action(async (file: string) => (await import('./backup.js')).backup(file));
  program
    .command('restore')
    .summary('fill an empty data directory from a backup')
    .description(
      'Restores a backup into POSTERN_DATA_DIR, which must be empty, and into POSTERN_DATABASE_URL if it is set, ' +
        'which must have no events.',
    )
    .argument('<file>', 'the backup, or - for standard input')
    .option('--replace-keys', 'with an external database: replace the keys that "postern init" has made')
    .action(async (file: string, options: { replaceKeys?: boolean }) =>
      (await import('./restore.js')).restore(file, options),
    );
}
