import { Subscriber } from '@postern/api';
import { EVENT_STREAM } from '@postern/contracts';
import { connect } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { printTable } from '../terminal/table.js';
import { CommandError } from '../command-error.js';
import { note, print, printLines } from '../terminal/print.js';

interface CreateOptions extends ClientOptions {
  event?: string[];
  fromBeginning?: boolean;
  fromPosition?: number;
}

/** Only the credentials go to stdout. */
export async function createSubscriber(name: string, options: CreateOptions): Promise<void> {
  const api = await connect(options);
  const { credentials, spec } = await api.create(Subscriber, {
    metadata: { name },
    spec: { eventTypes: options.event, fromPosition: options.fromBeginning ? 1 : options.fromPosition },
  });
  if (!credentials) throw new CommandError('the server answered without credentials');
  printLines(credentials);
  note(`Consumer "${name}" of stream ${EVENT_STREAM} delivers ${spec.eventTypes.join(', ')}.`);
}

export async function listSubscribers(options: ClientOptions): Promise<void> {
  const subscribers = await (await connect(options)).list(Subscriber);
  const rows = subscribers.map(({ metadata, spec }) => [
    metadata.name,
    spec.eventTypes.join(','),
    String(spec.fromPosition),
    metadata.creationTimestamp ?? '',
  ]);
  if (rows.length === 0) note('No subscribers.');
  else printTable(['NAME', 'EVENTS', 'FROM', 'CREATED'], rows);
}

export async function deleteSubscriber(name: string, options: ClientOptions): Promise<void> {
  const api = await connect(options);
  await api.send('DELETE', api.pathOf(Subscriber, name));
  print(`subscriber "${name}" deleted`);
}
