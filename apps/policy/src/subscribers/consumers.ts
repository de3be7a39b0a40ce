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
const DESCRIPTION_PREFIX = 'Postern subscriber ';

/** The uid distinguishes a subscriber's consumer from that of an earlier subscriber with the same name. */
const descriptionOf = ({ metadata }: Subscriber) => DESCRIPTION_PREFIX + (metadata.uid ?? '');

/** Why this server cannot filter for these event types, if it cannot. */
export function whyUnsupported({ info }: NatsConnection, eventTypes: readonly string[]): string | undefined {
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

/** Creates a consumer for each subscriber that has none, and deletes those of all other subscribers. */
export async function syncConsumers({ consumers }: JetStreamManager, subscribers: readonly Subscriber[]) {
  const missing = new Map(subscribers.map((subscriber) => [descriptionOf(subscriber), subscriber]));
  const orphans: string[] = [];
  for await (const { name, config } of consumers.list(EVENT_STREAM)) {
    if (config.description?.startsWith(DESCRIPTION_PREFIX) && !missing.delete(config.description))
      orphans.push(name);
  }
  for (const name of orphans) await consumers.delete(EVENT_STREAM, name);
  for (const subscriber of missing.values()) await consumers.add(EVENT_STREAM, configOf(subscriber));
}
