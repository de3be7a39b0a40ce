import { type Command, Option } from 'commander';
import { collect, outputOption, TIME_FORMATS, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';
import { reportError } from '../report-error.js';
import type { ActionArguments } from './action.js';
import type { CanIOptions } from './can-i.js';
import type { WhoCanOptions } from './who-can.js';
import type { WhyOptions } from './why.js';

const EXIT = { yes: 0, no: 1, failed: 2 };
const AT = ['--at <time>', `as of "in 1d", ${TIME_FORMATS}`] as const;
const ON = ['--on <cluster>', "on this Kubernetes cluster, in place of Postern's own API"] as const;
const RESOURCE = 'such as pods, secrets/db, deployments.apps or /healthz';

/** Exits with 2 on a usage error, so that a script can tell a failure from "no". */
function reviewCommand(program: Command, name: string): Command {
  return withClientOptions(program.command(name))
    .addOption(outputOption())
    .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.failed));
}

function withExitCode<Args extends unknown[]>(run: (...args: Args) => Promise<boolean>) {
  return async (...args: Args) => {
    try {
      process.exitCode = (await run(...args)) ? EXIT.yes : EXIT.no;
    } catch (error) {
      await reportError(error);
      process.exitCode = EXIT.failed;
    }
  };
}

function withActionOptions(command: Command): Command {
  return command
    .option(...ON)
    .option('--subresource <name>', 'such as log')
    .addOption(new Option('-A, --all-namespaces', 'in all projects at once').conflicts('namespace'));
}

const argumentsOf = ({ args: [verb = '', resource = '', name] }: Command): ActionArguments => ({
  verb,
  resource,
  name,
});

export function addReviewCommands(program: Command): void {
  const canI = withActionOptions(reviewCommand(program, 'can-i'))
    .description('say whether you may do something')
    .argument('[verb]', 'such as get, list or create')
    .argument('[resource]', RESOURCE)
    .argument('[name]')
    .addOption(new Option('--list', 'list all that you may do in the project').conflicts('allNamespaces'))
    .option('-q, --quiet', 'print nothing; the exit code gives the result');
  canI.action(
    withExitCode(async () => (await import('./can-i.js')).canI(argumentsOf(canI), canI.opts<CanIOptions>())),
  );

  const actionCommand = (name: string) =>
    withActionOptions(reviewCommand(program, name))
      .argument('<verb>', 'such as get, list or create')
      .argument('<resource>', RESOURCE)
      .argument('[name]')
      .option(...AT);

  const why = actionCommand('why')
    .description('show why someone may do something, or why not')
    .option('-u, --user <name>', 'about this user, in place of you; --as means the same here')
    .option('-g, --group <name>', 'about a member of this group; may be repeated', collect)
    .addOption(
      new Option('-z, --serviceaccount <[project:]name>', 'about this service account').conflicts('user'),
    );
  why.action(
    withExitCode(async () => (await import('./why.js')).why(argumentsOf(why), why.opts<WhyOptions>())),
  );

  const whoCan = actionCommand('who-can')
    .description('list who may do something, and through which bindings')
    .option('--system', "also list Postern's default grants");
  whoCan.action(
    withExitCode(async () =>
      (await import('./who-can.js')).whoCan(argumentsOf(whoCan), whoCan.opts<WhoCanOptions>()),
    ),
  );

  const history = reviewCommand(program, 'history')
    .description('show who changed what in the project, or in one object')
    .argument('[resource]', 'such as rolebinding/admin or group/ops')
    .argument('[name]')
    .option('--limit <count>', 'the most changes to show; 0 shows all', '20')
    .option('--system', "also show a project's standard bindings, accounts and secrets")
    .action(withExitCode(lazyAction(async () => (await import('./history.js')).history)));

  const whatIf = reviewCommand(program, 'what-if')
    .description('show who would gain and lose which rights, and change nothing')
    .option('-f, --filename <path>', 'manifests to apply: a file, a folder or -; may be repeated', collect)
    .option('-d, --delete <path>', 'manifests to delete; may be repeated', collect)
    .option('-R, --recursive', 'also read the folders within a folder')
    .option(...ON)
    .option('--rules', 'list every rule that is gained or lost, in place of the roles')
    .option('--server-side', 'predict a server-side apply, as by Helm')
    .option('--field-manager <name>', 'with --server-side, the manager that applies (default: kubectl)')
    .option('--force-conflicts', 'with --server-side, take over the fields that conflict')
    .action(withExitCode(lazyAction(async () => (await import('./what-if.js')).whatIf)));

  withExamples(
    canI,
    ['Ask about one action', 'postern can-i create secrets -n shop'],
    ['List all your rights in the project', 'postern can-i --list'],
  );
  withExamples(
    why,
    ['Find out why you were refused', 'postern why get secrets/db -n shop'],
    [
      'Ask about someone else, at an earlier time',
      'postern why delete pods --user ben --at "yesterday 14:00"',
    ],
  );
  withExamples(
    whoCan,
    ['In one project', 'postern who-can get secrets -n shop'],
    ['In every project, at the start of a day', 'postern who-can get secrets -A --at 2026-10-01'],
  );
  withExamples(
    history,
    ["Show the project's latest changes", 'postern history -n shop'],
    ["Show all of one object's changes", 'postern history group/ops --limit 0'],
  );
  withExamples(
    whatIf,
    ['Preview an apply', 'postern what-if -f roles.yaml'],
    ['Preview a deletion', 'postern what-if --delete old-bindings.yaml'],
  );
}
