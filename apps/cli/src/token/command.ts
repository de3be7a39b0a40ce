import type { Command } from 'commander';
import { collect, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addTokenCommand(program: Command): void {
  const token = program.command('token').description('create access tokens');
  withExamples(
    withClientOptions(token.command('create'))
      .summary('print a new scoped token for a user')
      .description(
        'Prints a new token that acts as the user, within its scopes. Only a cluster-admin may create one.',
      )
      .requiredOption('--user <name>', 'the User that the token acts as')
      .requiredOption('--scope <scope>', 'such as user:info or role:view:shop; may be repeated', collect)
      .option('--expires-in <duration>', 'such as 30m, 12h or 90d', '24h')
      .action(lazyAction(async () => (await import('./create.js')).createToken)),
    [
      'Let a script read one project as ana, for a week',
      'postern token create --user ana --scope role:view:shop --expires-in 1w',
    ],
  );
}
