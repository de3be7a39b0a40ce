import { type Command, Option } from 'commander';
import { collect, outputOption, withClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';
import { printCrash } from '../terminal/print.js';
import type { ActionWords } from './action.js';
import type { CanIOptions } from './can-i.js';
import type { HistoryOptions } from './history.js';
import type { WhatIfOptions } from './what-if.js';
import type { WhoCanOptions } from './who-can.js';
import type { WhyOptions } from './why.js';

const EXIT = { yes: 0, no: 1, failed: 2 };
const AT = ['--at <time>', 'as of 2030-01-31T17:00:00Z, "2h ago" or "in 1d"'] as const;
const RESOURCE = 'such as pods, secrets/db, deployments.apps or /healthz';

/** A script must be able to tell "no" from a question that was never answered. */
function question(program: Command, name: string): Command {
  return withClientOptions(program.command(name))
    .addOption(outputOption())
    .exitOverride(({ exitCode }) => process.exit(exitCode && EXIT.failed));
}

function answering<Args extends unknown[]>(ask: (...args: Args) => Promise<boolean>) {
  return async (...args: Args) => {
    try {
      process.exitCode = (await ask(...args)) ? EXIT.yes : EXIT.no;
    } catch (error) {
      if (error instanceof CommandError) console.error(`postern: ${error.message}`);
      else printCrash(error);
      process.exitCode = EXIT.failed;
    }
  };
}

function aboutAction(command: Command): Command {
  return command
    .option('--subresource <name>', 'such as log')
    .addOption(new Option('-A, --all-namespaces', 'in all projects at once').conflicts('namespace'));
}

const wordsOf = ({ args: [verb = '', resource = '', name] }: Command): ActionWords => ({
  verb,
  resource,
  name,
});

export function addQuestionCommands(program: Command): void {
  const canI = aboutAction(question(program, 'can-i'))
    .description('say whether you may do something')
    .argument('[verb]', 'such as get, list or create')
    .argument('[resource]', RESOURCE)
    .argument('[name]')
    .addOption(new Option('--list', 'list all that you may do in the project').conflicts('allNamespaces'))
    .option('-q, --quiet', 'print nothing; the exit code answers');
  canI.action(
    answering(async () => (await import('./can-i.js')).canI(wordsOf(canI), canI.opts<CanIOptions>())),
  );

  const withAction = (name: string) =>
    aboutAction(question(program, name))
      .argument('<verb>', 'such as get, list or create')
      .argument('<resource>', RESOURCE)
      .argument('[name]')
      .option(...AT);

  const why = withAction('why')
    .description('show why someone may do something, or why not')
    .option('-u, --user <name>', 'about this user, in place of you; --as means the same here')
    .option('-g, --group <name>', 'about a member of this group; may be repeated', collect)
    .addOption(
      new Option('-z, --serviceaccount <[project:]name>', 'about this service account').conflicts('user'),
    );
  why.action(answering(async () => (await import('./why.js')).why(wordsOf(why), why.opts<WhyOptions>())));

  const whoCan = withAction('who-can').description('list who may do something, and through which bindings');
  whoCan.action(
    answering(async () =>
      (await import('./who-can.js')).whoCan(wordsOf(whoCan), whoCan.opts<WhoCanOptions>()),
    ),
  );

  question(program, 'history')
    .description('show who changed what in the project, or in one object')
    .argument('[resource]', 'such as rolebinding/admin or group/ops')
    .argument('[name]')
    .option('--limit <count>', 'the most changes to show; 0 shows all', '20')
    .action(
      answering(async (resource: string | undefined, name: string | undefined, options: HistoryOptions) =>
        (await import('./history.js')).history(resource, name, options),
      ),
    );

  question(program, 'what-if')
    .description('show who would gain and lose which rights, and change nothing')
    .option('-f, --filename <path>', 'manifests to apply: a file, a folder or -; may be repeated', collect)
    .option('-d, --delete <path>', 'manifests to delete; may be repeated', collect)
    .option('-R, --recursive', 'also read the folders within a folder')
    .action(answering(async (options: WhatIfOptions) => (await import('./what-if.js')).whatIf(options)));
}
