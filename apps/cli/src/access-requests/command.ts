import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

function decisionCommand(program: Command, name: string, description: string): Command {
  return withClientOptions(program.command(name))
    .description(description)
    .argument('<request>', 'a request, as postern requests lists it')
    .option('--comment <text>', 'one line that is kept with the request')
    .addOption(outputOption());
}

export function addAccessRequestCommands(program: Command): void {
  withExamples(
    withClientOptions(program.command('request'))
      .description('ask for a role for a limited time')
      .argument('<role>', 'a cluster role, such as view, edit or admin')
      .requiredOption('--reason <text>', 'why you need it, for the approver')
      .option('--for <duration>', 'how long you need it, counted from the approval', '1h')
      .option('--local-role', "the role is one of the project's own")
      .addOption(new Option('--cluster', 'in all projects').conflicts(['localRole', 'namespace']))
      .option('--on <cluster>', 'only on this connected cluster; may be repeated', collect)
      .option('--expires-in <duration>', 'when the request expires if nobody decides (default: 3d)')
      .option('--wait', 'wait for the decision, and exit with 1 unless it is an approval')
      .addOption(outputOption('name'))
      .action(lazyAction(async () => (await import('./request.js')).request)),
    ['Ask for edit in a project', 'postern request edit -n shop --for 2h --reason "Fix the checkout"'],
    ['Ask for one cluster, and wait', 'postern request view -n shop --on east --reason "Incident 42" --wait'],
  );

  withExamples(
    withClientOptions(program.command('requests'))
      .description('list your access requests, and those for projects where you grant roles')
      .argument('[request]', 'show this request in full')
      .option('--all', 'also those that were closed more than a day ago')
      .addOption(outputOption('name'))
      .action(lazyAction(async () => (await import('./list.js')).listRequests)),
    ['See what is waiting', 'postern requests'],
    ["See a project's requests of the last 30 days", 'postern requests -n shop --all'],
  );

  withExamples(
    decisionCommand(program, 'approve', 'approve an access request, which grants the role')
      .option('--for <duration>', 'for less time than was requested')
      .action(lazyAction(async () => (await import('./decide.js')).approve)),
    ['Grant what was requested', 'postern approve bob-x7k2p'],
    ['Grant it for less time', 'postern approve bob-x7k2p --for 30m --comment "Enough for the fix"'],
  );

  withExamples(
    decisionCommand(program, 'deny', 'deny an access request').action(
      lazyAction(async () => (await import('./decide.js')).deny),
    ),
    ['Deny it, and say why', 'postern deny bob-x7k2p --comment "Use staging"'],
  );

  withExamples(
    decisionCommand(program, 'withdraw', 'withdraw an access request of your own').action(
      lazyAction(async () => (await import('./decide.js')).withdraw),
    ),
    ['Take back a request', 'postern withdraw bob-x7k2p'],
  );
}
