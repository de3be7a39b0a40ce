import { Controller, Inject, Module, type DynamicModule, type Type } from '@nestjs/common';
import { kindById, KINDS_IN_PROJECTS, type Owner } from '@postern/api';
import {
  emptyProject,
  projectionPosition,
  revealObjects,
  runResourceCommand,
  systemOrigin,
} from '@postern/contracts';
import type { RequestOf, ResourceCommand } from '@postern/contracts';
import { EventStore, Projection } from '@postern/event-store';
import { Answers, LOGGER, type Logger } from '@postern/runtime';
import { emptyBatch } from './emptying.js';
import { Quotas } from './quotas.js';
import { RequestDecider } from './request-decider.js';
import { resealingControllerOf } from './resealing.controller.js';
import { Resources } from './resources.js';
import { revealSome } from './revealing.js';

function controllerOf(owner: Owner): Type {
  @Controller()
  class ResourcesController {
    constructor(
      private readonly resources: Resources,
      private readonly store: EventStore,
      private readonly projection: Projection,
      @Inject(LOGGER) private readonly logger: Logger,
    ) {}

    @Answers(runResourceCommand(owner))
    run(command: ResourceCommand) {
      const { context, verb, kind, namespace, name } = command;
      const about = { requestId: context.requestId, user: context.user.name, verb, kind, namespace, name };
      this.logger.debug(about, 'running a command');
      return this.resources.run(command);
    }

    @Answers(projectionPosition(owner))
    async position() {
      return { position: await this.projection.position() };
    }

    @Answers(revealObjects(owner))
    async reveal({ position, kind, names }: RequestOf<ReturnType<typeof revealObjects>>) {
      await this.store.reach(position);
      return { objects: await revealSome(this.store, kindById(kind), names) };
    }

    @Answers(emptyProject(owner))
    async empty({ position, requestId, name, uid }: RequestOf<ReturnType<typeof emptyProject>>) {
      await this.store.reach(position);
      const origin = { ...systemOrigin('project-removal'), requestId };
      const owned = KINDS_IN_PROJECTS.filter((kind) => kind.owner === owner);
      const tables = owned.map((kind) => this.store.tableOf(kind));
      const { result } = await this.store.decide(origin, (change) => emptyBatch(change, tables, name, uid));
      return { empty: result };
    }
  }
  return ResourcesController;
}

/** Gives all of a service its {@link Resources}, and answers the gateway for them. */
@Module({})
export class ResourcesModule {
  static of(owner: Owner): DynamicModule {
    const providers = [Quotas, RequestDecider, Resources];
    return {
      module: ResourcesModule,
      global: true,
      controllers: [controllerOf(owner), resealingControllerOf(owner)],
      providers,
      exports: providers,
    };
  }
}
