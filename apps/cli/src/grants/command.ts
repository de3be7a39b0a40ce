import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { lazyAction } from '../lazy-action.js';

function roleCommand(program: Command, name: string): Command {
  return withClientOptions(program.command(name))
    .argument('<role>', 'a cluster role, such as view, edit or admin')
    .argument('[user...]')
    .option('-g, --group <name>', 'a group; may be repeated', collect)
    .option('-z, --serviceaccount <[project:]name>', 'a service account; may be repeated', collect)
    .option('--local-role', "the role is one of the project's own")
    .addOption(new Option('--cluster', 'in all projects, through a cluster binding').conflicts('localRole'))
    .option('--on <cluster>', 'only on this connected cluster; may be repeated', collect)
    .addOption(outputOption());
}

export function addGrantCommands(program: Command): void {
  roleCommand(program, 'grant')
    .description('give a role in the project, permanently or for a limited time')
    .option('--for <duration>', 'such as 30m, 2h or 7d')
    .addOption(new Option('--until <time>', 'such as 2030-01-31T17:00:00Z').conflicts('for'))
    .action(lazyAction(async () => (await import('./grant.js')).grant));

  roleCommand(program, 'revoke')
    .description('remove a role from every binding in the project that gives it')
    .action(lazyAction(async () => (await import('./revoke.js')).revoke));
}
