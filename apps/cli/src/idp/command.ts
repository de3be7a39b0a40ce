import type { Command } from 'commander';
import { outputOption, withClientOptions, withPasswordOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addIdpCommand(program: Command): void {
  const idp = program.command('idp').description('check the identity providers');

  withExamples(
    withClientOptions(idp.command('list'))
      .description('list the providers, and whether each works')
      .addOption(outputOption('wide'))
      .action(lazyAction(async () => (await import('./providers.js')).listProviders)),
    ['See which providers work', 'postern idp list -o wide'],
  );

  withExamples(
    withPasswordOptions(withClientOptions(idp.command('test')))
      .summary('test a provider, and say which step fails')
      .description('The server tests the provider step by step. It logs nobody in and stores nothing.')
      .argument('<name>', "the provider's name in the OAuth configuration")
      .option('-u, --username <name>', 'also try a login with a password, and show which User it would be')
      .addOption(outputOption())
      .action(lazyAction(async () => (await import('./providers.js')).testProvider)),
    ['Test the settings and the connection', 'postern idp test corp'],
    ['Also try a login, with a prompt for the password', 'postern idp test corp -u ana'],
  );
}
