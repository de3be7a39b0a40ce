import { Injectable, type OnModuleInit } from '@nestjs/common';
import { kindById, StatusError, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { HandlerDiscovery } from '@postern/runtime';
import { parseBody } from './body.js';
import { HANDLER, type Handlers, type Hooks } from './handlers.js';
import { RequestDecider } from './request-decider.js';
import { runStoredCommand } from './stored-commands.js';

/** Routes each command to the handler that a provider declares for its kind. The gateway serves the reads. */
@Injectable()
export class Resources implements OnModuleInit {
  private readonly handlers = new Map<Kind, Handlers>();

  constructor(
    private readonly store: EventStore,
    private readonly decider: RequestDecider,
    private readonly discovery: HandlerDiscovery,
  ) {}

  onModuleInit(): void {
    for (const [declarations, method] of this.discovery.methodsWith(HANDLER)) {
      for (const { kind, handles } of declarations) {
        const others = this.handlers.get(kind);
        // The second would silently replace the first one's checks.
        if (others?.[handles]) throw new Error(`${kind.kind} has two "${handles}" handlers`);
        this.handlers.set(kind, { ...others, [handles]: method });
      }
    }
  }

  /** A stored kind's own rules. */
  hooksOf(kind: Kind): Hooks<ApiObject> {
    return this.handlers.get(kind) ?? {};
  }

  async run(command: ResourceCommand): Promise<ResourceReply> {
    const kind = kindById(command.kind);
    await this.store.catchUpTo(command.context.position);
    const { [command.verb]: handler, post } = this.handlers.get(kind) ?? {};
    if (handler) return handler(command);
    if (post && command.verb === 'create') {
      const { object, warnings } = parseBody(kind, command);
      return { code: 201, body: await post(object, command), warnings };
    }
    const hooks = this.hooksOf(storedKindOf(kind));
    if (!hooks.save && !hooks.remove)
      throw new StatusError('MethodNotAllowed', `${kind.plural} do not support ${command.verb}`);
    return runStoredCommand({ store: this.store, decider: this.decider }, kind, hooks, command);
  }
}
