import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addRolesCommand(program: Command): void {
  withExamples(
    withClientOptions(program.command('roles'))
      .description('list the roles that you can grant, and until when')
      .addOption(new Option('--cluster', 'in all projects, through a cluster binding').conflicts('namespace'))
      .option('--on <cluster>', 'only on this connected cluster; may be repeated', collect)
      .option('--system', 'also list the roles whose names begin with system: or postern:')
      .addOption(outputOption())
      .action(lazyAction(async () => (await import('./roles.js')).listRoles)),
    ['What you can grant in a project', 'postern roles -n shop'],
    ['What you can grant cluster-wide, with the system roles', 'postern roles --cluster --system'],
  );
}
