import { Option, type Command } from 'commander';
import { withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addKeysCommand(program: Command): void {
  const keys = program.command('keys').description("manage the server's keys");
  withExamples(
    withClientOptions(keys.command('rotate'))
      .summary('change the signing keys and the sealing key')
      .description(
        'Changes the key for service account tokens and the key for ID tokens. Creates a new key for stored ' +
          'secrets in POSTERN_DATA_DIR, with which the running server then encrypts all of them again. ' +
          'Existing tokens keep working.',
      )
      .addOption(
        new Option('--only <key>', 'change just one of the three').choices([
          'signing',
          'id-token',
          'sealing',
        ]),
      )
      .action(lazyAction(async () => (await import('./rotate.js')).rotateKeys)),
    ['Change all three keys', 'postern keys rotate'],
    ['Change only the key for ID tokens', 'postern keys rotate --only id-token'],
  );
}
