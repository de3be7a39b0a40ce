import type { Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addInitCommand(program: Command): void {
  withExamples(
    program
      .command('init')
      .summary('create the keys that separately run services share')
      .description(
        'Writes the keys, the first credentials and a configuration for nats-server into POSTERN_DATA_DIR, ' +
          'and keeps those that exist. "postern start" does this by itself.',
      )
      .option('--nats-config <file>', 'where to write that configuration instead')
      .option('--database-passwords <directory>', 'also create admin/password and <service>/password there')
      .action(lazyAction(async () => (await import('./init.js')).init)),
    [
      'Create the keys in a directory that the services share',
      'POSTERN_DATA_DIR=/var/lib/postern postern init',
    ],
  );
}
