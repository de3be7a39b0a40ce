import { Injectable } from '@nestjs/common';
import { kindById, StatusError, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { parseBody } from './body.js';
import type { Hooks } from './hooks.js';
import { RequestDecider } from './request-decider.js';
import { runStoredCommand } from './stored-commands.js';

type Handler = (command: ResourceCommand) => Promise<ResourceReply> | ResourceReply;
export type Handlers = Partial<Record<ResourceCommand['verb'], Handler>>;

/** The kinds that a service serves. Register each in a constructor. */
@Injectable()
export class Resources {
  private readonly hooks = new Map<Kind, Hooks<ApiObject>>();
  private readonly handlers = new Map<Kind, Handlers>();

  constructor(
    private readonly store: EventStore,
    private readonly decider: RequestDecider,
  ) {}

  /** Serves the writes to a stored kind, and to its other faces. The gateway serves the reads. */
  own<T extends ApiObject>(kind: Kind<T>, hooks: Hooks<T> = {}): void {
    this.hooks.set(kind, hooks);
  }

  /** Serves these verbs with code of their own, in place of any other. */
  compute(kind: Kind, handlers: Handlers): void {
    this.handlers.set(kind, { ...this.handlers.get(kind), ...handlers });
  }

  /** Serves a kind that is posted and answered, as a review is. */
  answer<T extends ApiObject>(
    kind: Kind<T>,
    answer: (object: T, command: ResourceCommand) => Promise<object> | object,
  ): void {
    this.compute(kind, {
      async create(command) {
        const { object, warnings } = parseBody(kind, command);
        return { code: 201, body: await answer(object, command), warnings };
      },
    });
  }

  async run(command: ResourceCommand): Promise<ResourceReply> {
    const kind = kindById(command.kind);
    await this.store.reach(command.context.position);
    const handler = this.handlers.get(kind)?.[command.verb];
    if (handler) return handler(command);
    const hooks = this.hooks.get(storedKindOf(kind));
    if (!hooks) throw new StatusError('MethodNotAllowed', `${kind.plural} do not support ${command.verb}`);
    return runStoredCommand({ store: this.store, decider: this.decider }, kind, hooks, command);
  }
}
