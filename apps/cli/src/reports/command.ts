import { type Command, Option } from 'commander';
import { outputOption, TIME_FORMATS, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

export function addReportCommand(program: Command): void {
  const review = withClientOptions(program.command('review'))
    .description('list who has which role, with groups expanded, and flag what needs a look')
    .addOption(new Option('-A, --all-namespaces', 'every project').conflicts('namespace'))
    .option('--at <time>', `as of ${TIME_FORMATS}`)
    .option('--unused-for <duration>', 'flag the grants that have not been used for this long, such as 90d')
    .option('--flagged', 'list only the rows that have a flag')
    .option('--system', "also list Postern's default grants")
    .addOption(outputOption('csv'))
    .action(lazyAction(async () => (await import('./review.js')).review));
  withExamples(
    review,
    ['Who has access to one project', 'postern review -n shop'],
    ['What needs a look, in all projects', 'postern review -A --unused-for 90d --flagged'],
    [
      'Everything as it was at the start of a year, for a spreadsheet',
      'postern review -A --at 2030-01-01 -o csv',
    ],
  );
}
