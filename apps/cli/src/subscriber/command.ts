import { type Command, InvalidArgumentError, Option } from 'commander';
import { collect, withClientOptions } from '../client/options.js';
import { withExamples } from '../help/examples.js';
import { lazyAction } from '../lazy-action.js';

const load = () => import('./subscribers.js');

function position(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return Number(text);
}

export function addSubscriberCommand(program: Command): void {
  const subscriber = program.command('subscriber').description('let programs read events over NATS');
  withExamples(
    withClientOptions(subscriber.command('create'))
      .summary("create a durable consumer, and print its subscriber's NATS credentials")
      .description(
        'Creates a durable consumer for the events named, and prints a NATS .creds file that can read it and ' +
          'do nothing else. The file is shown only this once. Only a cluster-admin may create one.',
      )
      .argument('<name>', 'the name of the subscriber and of its consumer')
      .option(
        '--event <type>',
        'such as user.created, user.* or *; may be repeated (default: project.*)',
        collect,
      )
      .option('--from-beginning', 'deliver all of history first')
      .addOption(
        new Option('--from-position <position>', 'start at this position of the log')
          .argParser(position)
          .conflicts('fromBeginning'),
      )
      .action(lazyAction(async () => (await load()).createSubscriber)),
    [
      'Let a program read all events about projects, past and future',
      'postern subscriber create billing --event "project.*" --from-beginning > billing.creds',
    ],
  );
  withExamples(
    withClientOptions(subscriber.command('list'))
      .description('list the subscribers')
      .action(lazyAction(async () => (await load()).listSubscribers)),
    ['See who reads events', 'postern subscriber list'],
  );
  withExamples(
    withClientOptions(subscriber.command('delete'))
      .description("revoke a subscriber's credentials, and delete its consumer")
      .argument('<name>', 'the name of the subscriber')
      .action(lazyAction(async () => (await load()).deleteSubscriber)),
    ['Stop a program from reading events', 'postern subscriber delete billing'],
  );
}
