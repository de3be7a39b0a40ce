import { Injectable } from '@nestjs/common';
import { alreadyExists, errorIf, forbidden, invalid, invalidValue, notFound } from '@postern/api';
import { Subscriber, unavailable } from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { newSubscriberAccount } from '@postern/nats-auth';
import { NEVER } from '@postern/rbac';
import {
  deletionReply,
  parseBody,
  requireDeletePreconditions,
  RequestDecider,
  versioned,
  OnVerb,
} from '@postern/resources';
import { Logger, EventConnection } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import type { Writer } from '../rbac/writer.js';
import { whyUnsupported } from './consumers.js';
import { checkPatterns, kindsIn } from './event-patterns.js';
import { SubscribersReconciler } from './subscribers.reconciler.js';

/** Creates and deletes Subscribers. Each response waits until NATS has been synced. */
@Injectable()
export class SubscribersHandlers {
  constructor(
    private readonly decider: RequestDecider,
    private readonly view: View,
    private readonly policy: CurrentPolicy,
    private readonly reconciler: SubscribersReconciler,
    private readonly nats: EventConnection,
    private readonly logger: Logger,
  ) {}

  @OnVerb(Subscriber, 'create')
  async create(command: ResourceCommand): Promise<ResourceReply> {
    const { context, dryRun } = command;
    const { object: sent, warnings } = parseBody(Subscriber, command);
    const { name } = sent.metadata;
    const account = await newSubscriberAccount(name);
    const subscriber = newSubscriber(sent, account.id, this.view.position + 1);
    await this.requireSupported(subscriber);
    const { result, events } = await this.decider.decide(command, (uow) => {
      const creator = this.policy.writerIn(uow, context);
      requireWatcher(creator, subscriber, 'may not watch at the cluster scope');
      // Its credentials never expire.
      requireWatcher(creator.until(NEVER), subscriber, 'may watch only until some time');
      if (uow.get(Subscriber, name)) throw alreadyExists(Subscriber, name);
      return uow.put(Subscriber, subscriber);
    });
    if (dryRun) return { code: 201, body: result, warnings };

    // This response has the only copy of the credentials, so a failure here must not fail the request.
    await this.reconciler.sync().catch((err: unknown) => {
      this.logger.warn({ err, requestId: context.requestId }, 'could not set up a subscriber in NATS');
      warnings.push('NATS does not know the subscriber yet; its credentials will work once it does');
    });
    return { code: 201, body: { ...versioned(result, events), credentials: account.credentials }, warnings };
  }

  private async requireSupported({ metadata, spec }: Subscriber): Promise<void> {
    const nats = await this.nats.connected;
    const why = nats && whyUnsupported(nats, spec.eventTypes);
    if (why)
      throw invalid(Subscriber, metadata.name, [invalidValue('spec.eventTypes', spec.eventTypes, why)]);
  }

  @OnVerb(Subscriber, 'delete')
  async delete(command: ResourceCommand): Promise<ResourceReply> {
    const { name = '', preconditions } = command;
    const { result: uid } = await this.decider.decide(command, (uow) => {
      const subscriber = uow.get(Subscriber, name);
      if (!subscriber) throw notFound(Subscriber, name);
      requireDeletePreconditions(Subscriber, subscriber, preconditions);
      uow.delete(Subscriber, subscriber);
      return subscriber.metadata.uid;
    });
    await this.reconciler.sync().catch((cause: unknown) => {
      throw unavailable('NATS has not confirmed that the credentials are revoked; Postern will retry', cause);
    });
    return deletionReply(Subscriber, name, uid);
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

/** Events carry whole objects, so the creator of a Subscriber also needs the right to watch those objects. */
function requireWatcher(creator: Writer, { metadata, spec }: Subscriber, lack: string): void {
  const hidden = kindsIn(spec.eventTypes)
    .filter(({ group, plural }) => !creator.may({ verb: 'watch', group, resource: plural }))
    .map(({ plural }) => plural);
  if (hidden.length === 0) return;
  const why = `its events show ${hidden.join(', ')}, which "${creator.user.name}" ${lack}`;
  throw forbidden(Subscriber, metadata.name, why);
}
