import type { Command } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const NAME = ['<name>', 'the name with which the person logs in'] as const;
const PASSWORD_STDIN = ['--password-stdin', 'read the password from stdin, and do not ask for it'] as const;
const KEEP_SESSIONS = ['--keep-sessions', "do not revoke the person's sessions and tokens"] as const;

export function addUserCommand(program: Command): void {
  const user = program.command('user').description('manage the people who log in with a local password');
  const subcommand = (name: string) =>
    withClientOptions(user.command(name))
      .option('--provider <name>', 'the HTPasswd provider, if there are several')
      .addOption(outputOption());

  withExamples(
    subcommand('add')
      .summary('add a person, with a password')
      .description(
        'Adds a line to the htpasswd file of a provider. The person has no role until you grant one.',
      )
      .argument(...NAME)
      .option(...PASSWORD_STDIN)
      .option('--create-provider', 'create the provider if there is none, named "local" unless you name it')
      .action(lazyAction(async () => (await import('./change.js')).addUser)),
    ['Add the first local user, and type the password', 'postern user add ana --create-provider'],
    ['Add one from a script', 'postern user add ben --password-stdin'],
  );

  withExamples(
    subcommand('passwd')
      .summary("set a person's password")
      .description("Sets the password, and revokes the person's sessions and tokens.")
      .argument(...NAME)
      .option(...PASSWORD_STDIN)
      .option(...KEEP_SESSIONS)
      .action(lazyAction(async () => (await import('./change.js')).setPassword)),
    ['Set a new password, and log ben out everywhere', 'postern user passwd ben'],
    ['Let him stay logged in', 'postern user passwd ben --keep-sessions'],
  );

  withExamples(
    subcommand('remove')
      .summary("remove a person's password")
      .description(
        "Removes the person's line, and revokes their sessions and tokens. Their roles stay with the name: " +
          'postern offboard removes those.',
      )
      .argument(...NAME)
      .option(...KEEP_SESSIONS)
      .action(lazyAction(async () => (await import('./change.js')).removeUser)),
    ['Stop ben from logging in with a local password', 'postern user remove ben'],
  );

  withExamples(
    subcommand('list')
      .description('list the people who have a local password')
      .action(lazyAction(async () => (await import('./list.js')).listUsers)),
    ['List those of every HTPasswd provider', 'postern user list'],
  );
}
