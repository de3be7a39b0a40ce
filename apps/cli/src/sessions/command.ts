import type { Command } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const load = () => import('./sessions.js');

export function addSessionsCommand(program: Command): void {
  const sessions = program.command('sessions').description('list and revoke your login sessions');
  withExamples(
    withClientOptions(sessions.command('list', { isDefault: true }))
      .description('list your sessions, the newest first')
      .addOption(outputOption('name', 'wide'))
      .action(lazyAction(async () => (await load()).listSessions)),
    ['See where you are logged in', 'postern sessions list -o wide'],
  );
  withExamples(
    withClientOptions(sessions.command('revoke'))
      .description('revoke one of your sessions, with all of its tokens')
      .argument('<name>', 'the name of the session')
      .action(lazyAction(async () => (await load()).revokeSession)),
    [
      'End a session that "postern sessions" lists',
      'postern sessions revoke 3f9c2a7e-5b1d-4c08-9a61-0d7e2b84c5f3',
    ],
  );
}
