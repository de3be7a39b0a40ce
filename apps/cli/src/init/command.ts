import type { Command } from 'commander';
import type { InitOptions } from './init.js';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .summary('make the keys that separately served services share')
    .description(
      'Writes the keys, the first credentials and a configuration for nats-server into POSTERN_DATA_DIR, ' +
        'and keeps those that exist. "postern start" does this by itself.',
    )
    .option('--nats-config <file>', 'where to write that configuration instead')
    .option('--database-passwords <directory>', 'also make admin/password and <service>/password there')
    .action(async (options: InitOptions) => (await import('./init.js')).init(options));
}
