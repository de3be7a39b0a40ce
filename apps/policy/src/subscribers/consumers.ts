import type { Subscriber } from '@postern/api';
import { EVENT_STREAM } from '@postern/contracts';
import {
  AckPolicy,
  DeliverPolicy,
  nanos,
  type ConsumerConfig,
  type JetStreamManager,
  type NatsConnection,
} from 'nats';
import { subjectsOf } from './event-patterns.js';

const ACK_WAIT_MS = 10_000;
const MARK = 'Postern subscriber ';

/** The uid tells a subscriber's consumer from that of an earlier one with the same name. */
const descriptionOf = ({ metadata }: Subscriber) => MARK + (metadata.uid ?? '');

/** Why this server cannot filter for these event types, if it cannot. */
export function whyUnservable({ info }: NatsConnection, eventTypes: readonly string[]): string | undefined {
  return info && /^2\.\d\./.test(info.version) && subjectsOf(eventTypes).length > 1
    ? `several types that are not one family need NATS 2.10 or later, and this is ${info.version}`
    : undefined;
}

function configOf(subscriber: Subscriber): Partial<ConsumerConfig> {
  const subjects = subjectsOf(subscriber.spec.eventTypes);
  return {
    durable_name: subscriber.metadata.name,
    description: descriptionOf(subscriber),
    // Servers before 2.10 know only the singular.
    ...(subjects.length === 1 ? { filter_subject: subjects[0] } : { filter_subjects: subjects }),
    deliver_policy: DeliverPolicy.StartSequence,
    opt_start_seq: subscriber.spec.fromPosition,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ACK_WAIT_MS),
    // With more in flight, a redelivered event would come after its successors.
    max_ack_pending: 1,
  };
}

/** Leaves the stream with one consumer for each of these subscribers, and with none for any other. */
export async function keepConsumers({ consumers }: JetStreamManager, subscribers: readonly Subscriber[]) {
  const missing = new Map(subscribers.map((subscriber) => [descriptionOf(subscriber), subscriber]));
  const abandoned: string[] = [];
  for await (const { name, config } of consumers.list(EVENT_STREAM)) {
    if (config.description?.startsWith(MARK) && !missing.delete(config.description)) abandoned.push(name);
  }
  for (const name of abandoned) await consumers.delete(EVENT_STREAM, name);
  for (const subscriber of missing.values()) await consumers.add(EVENT_STREAM, configOf(subscriber));
}
