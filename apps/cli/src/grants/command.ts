import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

function roleCommand(program: Command, name: string): Command {
  return withClientOptions(program.command(name))
    .argument('<role>', 'a cluster role, such as view, edit or admin')
    .argument('[user...]', 'the users')
    .option('-g, --group <name>', 'a group; may be repeated', collect)
    .option('-z, --serviceaccount <[project:]name>', 'a service account; may be repeated', collect)
    .option('--local-role', "the role is one of the project's own")
    .addOption(new Option('--cluster', 'in all projects, through a cluster binding').conflicts('localRole'))
    .option('--on <cluster>', 'only on this connected cluster; may be repeated', collect)
    .addOption(outputOption());
}

export function addGrantCommands(program: Command): void {
  withExamples(
    roleCommand(program, 'grant')
      .description('give a role in the project, permanently or for a limited time')
      .option('--for <duration>', 'such as 30m, 2h, 7d or 1w')
      .addOption(
        new Option(
          '--until <time>',
          'such as "tomorrow 17:00" or 2030-01-31T17:00:00Z; a date alone is the start of that day',
        ).conflicts('for'),
      )
      .option('--reason <text>', 'why, in one line; "postern why" shows it')
      .action(lazyAction(async () => (await import('./grant.js')).grant)),
    ['Let two people read the current project', 'postern grant view ben carla'],
    [
      'Give a group a role for a week, and say why',
      'postern grant edit --group ops -n shop --for 1w --reason "Release 4.2"',
    ],
    [
      'Give a service account of another project a role on one cluster',
      'postern grant edit -z ci:deployer -n shop --on east',
    ],
  );

  withExamples(
    roleCommand(program, 'revoke')
      .description('remove a role from every binding in the project that gives it')
      .action(lazyAction(async () => (await import('./revoke.js')).revoke)),
    ['Take a role away, and see whether ben has it in another way', 'postern revoke edit ben -n shop'],
    ['Take away a cluster-wide role', 'postern revoke cluster-reader --group auditors --cluster'],
  );
}
