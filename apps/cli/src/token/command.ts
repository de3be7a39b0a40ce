import type { Command } from 'commander';
import { collect, withClientOptions } from '../client/options.js';
import type { TokenOptions } from './create.js';

export function addTokenCommand(program: Command): void {
  const token = program.command('token').description('make access tokens');
  withClientOptions(token.command('create'))
    .summary('print a new scoped token for a user')
    .description(
      'Prints a new token that acts as the user, within its scopes. Only a cluster-admin may make one.',
    )
    .requiredOption('--user <name>', 'the User whom the token stands for')
    .requiredOption('--scope <scope>', 'such as user:info or role:view:shop; may be repeated', collect)
    .option('--expires-in <duration>', 'such as 30m, 12h or 90d', '24h')
    .action(async (options: TokenOptions) => (await import('./create.js')).createToken(options));
}
