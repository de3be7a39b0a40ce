import type { Command } from 'commander';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';
import { withLoginMethodOptions } from '../login/login-method.js';

export function addCredentialCommand(program: Command): void {
  withExamples(
    withLoginMethodOptions(program.command('credential'))
      .summary('give kubectl a token, as its credential plugin')
      .description(
        'Prints an ExecCredential for kubectl. It caches the token, refreshes it, and logs in again when it must.\n' +
          'postern login --exec writes a kubeconfig that runs it.',
      )
      .argument('<server>', "Postern's address")
      .argument('<user>', 'the user whose token it prints')
      .action(lazyAction(async () => (await import('./credential.js')).printCredential)),
    ['As kubectl runs it', 'postern credential --web https://localhost:8443 ana'],
  );
}
