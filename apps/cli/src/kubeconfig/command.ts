import type { Command } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';
import { withLoginMethodOptions } from '../login/login-method.js';

export function addKubeconfigCommand(program: Command): void {
  const command = withLoginMethodOptions(withClientOptions(program.command('kubeconfig')), [])
    .summary('add a context for each cluster that you can use')
    .description(
      'Adds a context for each connected cluster on which you have a grant. All of them share one login, which ' +
        '"postern credential" keeps, so they hold no secret. -u, --web and --device say how it logs in again.\n' +
        'With -o, it prints a complete kubeconfig instead, and changes no file.',
    )
    .addOption(outputOption('yaml'));
  withExamples(
    command.action(lazyAction(async () => (await import('./kubeconfig.js')).kubeconfig)),
    ['Add a context for each of your clusters', 'postern kubeconfig'],
    [
      'Write a kubeconfig without a secret, which logs in with a browser',
      'postern kubeconfig --web -o yaml > postern.kubeconfig',
    ],
  );
}
