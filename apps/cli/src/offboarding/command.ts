import type { Command } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const FORCE = 'go on although no User has this name, and one has a similar name';

const load = () => import('./disable.js');

export function addOffboardingCommands(program: Command): void {
  const disable = withClientOptions(program.command('disable'))
    .summary('lock a person out at once, and keep their roles')
    .description(
      'From the next request, no token, session, certificate or login of this person works. ' +
        'Their bindings and memberships stay, for "postern enable".',
    )
    .argument('<user>')
    .option('--reason <text>', 'kept with the change')
    .option('--force', FORCE)
    .addOption(outputOption())
    .action(lazyAction(async () => (await load()).disable));
  withExamples(disable, ['Lock someone out', 'postern disable carla --reason "laptop stolen"']);

  const enable = withClientOptions(program.command('enable'))
    .summary('let a disabled person log in again')
    .description('Their roles and unrevoked certificates work again. Their old tokens and sessions do not.')
    .argument('<user>')
    .addOption(outputOption())
    .action(lazyAction(async () => (await load()).enable));
  withExamples(enable, ['Undo "postern disable"', 'postern enable carla']);

  const offboard = withClientOptions(program.command('offboard'))
    .summary('disable a person, remove their access, and list what is left to do')
    .description(
      'Without --yes, it only shows what it would do. It is safe to run it again, for example after an interruption. ' +
        'It exits with 1 if a step is not possible.',
    )
    .argument('<user>')
    .option('-y, --yes', 'make the changes')
    .option('--keep-account-tokens', 'leave the service account tokens that they requested valid')
    .option('--reason <text>', 'kept with the change')
    .option('--force', FORCE)
    .addOption(outputOption())
    .action(lazyAction(async () => (await import('./offboard.js')).offboard));
  withExamples(
    offboard,
    ['See what would change', 'postern offboard carla'],
    ['Do it', 'postern offboard carla --yes --reason "left on 31 January"'],
    [
      'Keep pipelines running that use tokens from them',
      'postern offboard carla --yes --keep-account-tokens',
    ],
  );
}
