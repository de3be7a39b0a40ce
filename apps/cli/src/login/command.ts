import { type Command, Option } from 'commander';
import { outputOption, withClientOptions, withPasswordOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';
import { withLoginMethodOptions } from './login-method.js';
import type { LoginOptions } from './login.js';

export function addLoginCommands(program: Command): void {
  withExamples(
    withLoginMethodOptions(withPasswordOptions(withClientOptions(program.command('login'))))
      .summary('log in, and save the token in the kubeconfig')
      .description('Logs in with a password, a browser or a token, and makes the login the current context.')
      .argument('[server]', "the API's address, unless it is the current context's")
      .addOption(
        new Option('--exec', 'save no token, but a plugin that keeps you logged in').conflicts('token'),
      )
      .action(async (server: string | undefined, options: LoginOptions) =>
        (await import('./login.js')).logIn({ ...options, server: server ?? options.server }),
      ),
    [
      'Log in for the first time, with a prompt for the password',
      'postern login localhost:8443 --certificate-authority .data/ca.crt -u ana',
    ],
    ['Log in with a browser, and stay logged in', 'postern login --web --exec'],
    ['Log in from a script', 'postern login -u robot --password-stdin < password.txt'],
  );

  withExamples(
    withClientOptions(program.command('whoami'))
      .description('print who you are')
      .option('-t, --show-token', 'print the token instead')
      .addOption(new Option('--show-server', "print the API's address instead").conflicts('showToken'))
      .addOption(outputOption('wide'))
      .action(lazyAction(async () => (await import('./whoami.js')).whoami)),
    ['Show your groups and scopes too', 'postern whoami -o wide'],
    ['Print your token', 'postern whoami -t'],
  );

  withExamples(
    withClientOptions(program.command('logout'))
      .description('revoke the login, and remove its tokens from this machine')
      .action(lazyAction(async () => (await import('./logout.js')).logOut)),
    ["End the current context's login", 'postern logout'],
  );
}
