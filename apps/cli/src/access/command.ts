import { type Command, Option } from 'commander';
import { outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addAccessCommand(program: Command): void {
  const access = withClientOptions(program.command('access'))
    .description("list someone's roles in every project and cluster, and their credentials")
    .argument('[user]', 'the default is you')
    .option('-g, --group <group>', 'about this group')
    .addOption(
      new Option('-z, --serviceaccount <[project:]name>', 'about this service account').conflicts('group'),
    )
    .option('--system', 'also list the default roles that everyone has')
    .addOption(outputOption('wide'))
    .action(lazyAction(async () => (await import('./access.js')).access));
  withExamples(
    access,
    ['Everything that you hold', 'postern access'],
    ["A colleague's roles, with each binding and its last use", 'postern access ben -o wide'],
    ['What a group may do in one project', 'postern access --group ops -n shop'],
    ["A service account's roles in every project", 'postern access -z ci:deployer'],
  );
}
