import type { Command } from 'commander';
import { type ClientOptions, outputOption, type OutputOptions } from '../client/options.js';
import { withClientOptions, withPasswordOptions } from '../client/options.js';
import type { ReviewOptions } from './providers.js';

export function addIdpCommand(program: Command): void {
  const idp = program.command('idp').description('check the identity providers');

  withClientOptions(idp.command('list'))
    .description('list the providers, and whether each works')
    .addOption(outputOption())
    .action(async (options: ClientOptions & OutputOptions) =>
      (await import('./providers.js')).listProviders(options),
    );

  withPasswordOptions(withClientOptions(idp.command('test')))
    .summary('walk through a provider, and say which step fails')
    .description('Has the server walk through a provider step by step. It logs nobody in and stores nothing.')
    .argument('<name>', "the provider's name in the OAuth configuration")
    .option('-u, --username <name>', 'also try a login with a password, and show which User it would be')
    .addOption(outputOption())
    .action(async (name: string, options: ReviewOptions) =>
      (await import('./providers.js')).testProvider(name, options),
    );
}
