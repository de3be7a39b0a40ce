import type { Command } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addAppCommand(program: Command): void {
  const app = program.command('app').description('let applications log people in through Postern');
  withExamples(
    withClientOptions(app.command('create'))
      .summary('register an application, and print its issuer, client id and secret')
      .description(
        'Creates an OAuthClient for OpenID Connect, and prints what the application needs. Without --scope, ' +
          'it learns who a person is, and gets no rights in the API. Change or delete it with kubectl.',
      )
      .argument('<name>', 'the client id')
      .option('--redirect-uri <uri>', "the application's exact callback address; may be repeated", collect)
      .option('--allowed-group <group>', "let only this Group's members log in; may be repeated", collect)
      .option(
        '--post-logout-redirect-uri <uri>',
        'where it may send a browser after a logout; may be repeated',
        collect,
      )
      .option('--backchannel-logout-uri <uri>', 'the https address where Postern tells it of a logout')
      .option('--backchannel-logout-ca <file>', "the CA of that address's certificate, if it is private")
      .option('--public', 'create no secret, for a browser, desktop or command-line application with PKCE')
      .option('--scope <scope>', 'also allow this scope, such as user:info; may be repeated', collect)
      .option('--consent', 'ask each person before the application learns anything')
      .addOption(outputOption())
      .action(lazyAction(async () => (await import('./create.js')).createApp)),
    [
      'Let the members of a group log in to a wiki',
      'postern app create wiki --redirect-uri https://wiki.example.org/oauth2/callback --allowed-group ops',
    ],
    [
      'Register a desktop application, which cannot keep a secret',
      'postern app create notes --public --redirect-uri org.example.notes:/callback',
    ],
  );
}
