import type { Command } from 'commander';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .summary('make the keys that separately served services share')
    .description(
      'Writes the keys, the first credentials and a configuration for nats-server into POSTERN_DATA_DIR, ' +
        'and keeps those that exist. "postern start" does this by itself.',
    )
    .action(async () => (await import('./init.js')).init());
}
