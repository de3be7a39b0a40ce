import { Inject, Injectable } from '@nestjs/common';
import { alreadyExists, errorIf, forbidden, invalid, invalidValue, notFound } from '@postern/api';
import { Subscriber, success, unavailable } from '@postern/api';
import { type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { newSubscriberAccount } from '@postern/nats-auth';
import { NEVER } from '@postern/rbac';
import { parseBody, requirePreconditions, RequestDecider, Resources, versioned } from '@postern/resources';
import { LOGGER, type Logger, NatsLink } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import type { Writer } from '../rbac/writer.js';
import { whyUnservable } from './consumers.js';
import { Deliveries } from './deliveries.js';
import { checkPatterns, kindsIn } from './event-patterns.js';

/** Creates and deletes Subscribers. Each answer waits until NATS has followed. */
@Injectable()
export class SubscriberWrites {
  constructor(
    private readonly decider: RequestDecider,
    private readonly view: View,
    private readonly policy: CurrentPolicy,
    private readonly deliveries: Deliveries,
    private readonly link: NatsLink,
    @Inject(LOGGER) private readonly logger: Logger,
    resources: Resources,
  ) {
    resources.compute(Subscriber, {
      create: (command) => this.create(command),
      delete: (command) => this.delete(command),
    });
  }

  private async create(command: ResourceCommand): Promise<ResourceReply> {
    const { context, dryRun } = command;
    const { object: sent, warnings } = parseBody(Subscriber, command);
    const { name } = sent.metadata;
    const account = await newSubscriberAccount(name);
    const subscriber = newSubscriber(sent, account.id, this.view.position + 1);
    await this.requireServable(subscriber);
    const { result, events } = await this.decider.decide(command, (change) => {
      const creator = this.policy.writerIn(change, context);
      requireWatcher(creator, subscriber, 'may not watch at the cluster scope');
      // Its credentials never expire.
      requireWatcher(creator.until(NEVER), subscriber, 'may watch only until some time');
      if (change.get(Subscriber, name)) throw alreadyExists(Subscriber, name);
      return change.put(Subscriber, subscriber);
    });
    if (dryRun) return { code: 201, body: result, warnings };

    // No failure may lose the credentials, of which this answer has the only copy.
    await this.deliveries.bringInStep().catch((err: unknown) => {
      this.logger.warn({ err, requestId: context.requestId }, 'could not set up a subscriber in NATS');
      warnings.push('NATS does not know the subscriber yet; its credentials will work once it does');
    });
    return { code: 201, body: { ...versioned(result, events), credentials: account.credentials }, warnings };
  }

  private async requireServable({ metadata, spec }: Subscriber): Promise<void> {
    const nats = await this.link.connected;
    const why = nats && whyUnservable(nats, spec.eventTypes);
    if (why)
      throw invalid(Subscriber, metadata.name, [invalidValue('spec.eventTypes', spec.eventTypes, why)]);
  }

  private async delete(command: ResourceCommand): Promise<ResourceReply> {
    const { name = '', preconditions } = command;
    const { result: uid } = await this.decider.decide(command, (change) => {
      const subscriber = change.get(Subscriber, name);
      if (!subscriber) throw notFound(Subscriber, name);
      requirePreconditions(Subscriber, subscriber, preconditions);
      change.delete(Subscriber, subscriber);
      return subscriber.metadata.uid;
    });
    await this.deliveries.bringInStep().catch((cause: unknown) => {
      throw unavailable('NATS has not confirmed the withdrawal of the credentials; it is tried again', cause);
    });
    return { code: 200, body: success({ name, group: Subscriber.group, kind: Subscriber.plural, uid }) };
  }
}

function newSubscriber(sent: Subscriber, natsAccount: string, nextPosition: number): Subscriber {
  const { apiVersion, kind, metadata, spec } = sent;
  const { eventTypes, fromPosition = nextPosition } = spec;
  const errors = [
    ...checkPatterns(eventTypes),
    ...errorIf(
      fromPosition > nextPosition,
      invalidValue('spec.fromPosition', fromPosition, `the log's next position is ${nextPosition}`),
    ),
  ];
  if (errors.length > 0) throw invalid(Subscriber, metadata.name, errors);
  const { name, labels, annotations } = metadata;
  return {
    apiVersion,
    kind,
    metadata: { name, labels, annotations },
    spec: { eventTypes, fromPosition },
    status: { natsAccount },
  };
}

/** Events carry whole objects, so the right to create Subscribers must not stand in for the right to see those. */
function requireWatcher(creator: Writer, { metadata, spec }: Subscriber, lack: string): void {
  const hidden = kindsIn(spec.eventTypes)
    .filter(({ group, plural }) => !creator.may({ verb: 'watch', group, resource: plural }))
    .map(({ plural }) => plural);
  if (hidden.length === 0) return;
  const why = `its events show ${hidden.join(', ')}, which "${creator.user.name}" ${lack}`;
  throw forbidden(Subscriber, metadata.name, why);
}
