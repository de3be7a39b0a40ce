import { Controller, Module, type DynamicModule, type Type } from '@nestjs/common';
import { kindById, KINDS_IN_PROJECTS, type Owner } from '@postern/api';
import {
  awaitDependents,
  emptyProject,
  projectionPosition,
  resealValues,
  revealObjects,
  runResourceCommand,
  systemOrigin,
} from '@postern/contracts';
import type { RequestOf, ResourceCommand } from '@postern/contracts';
import { Database } from '@postern/database';
import { reseal, SealingKeys } from '@postern/encryption';
import { EventStore, Projection } from '@postern/event-store';
import { MessageHandler, Logger } from '@postern/runtime';
import { emptyBatch } from './emptying.js';
import { GarbageCollector } from './owners/garbage-collector.reconciler.js';
import { Quotas } from './quotas.js';
import { RequestDecider } from './request-decider.js';
import { Resources } from './resources.js';
import { revealSome } from './reveal.js';

function controllerOf(owner: Owner): Type {
  @Controller()
  class ResourcesController {
    constructor(
      private readonly resources: Resources,
      private readonly collector: GarbageCollector,
      private readonly store: EventStore,
      private readonly projection: Projection,
      private readonly database: Database,
      private readonly keys: SealingKeys,
      private readonly logger: Logger,
    ) {}

    @MessageHandler(runResourceCommand(owner))
    run(command: ResourceCommand) {
      const { context, verb, kind, namespace, name } = command;
      const about = { requestId: context.requestId, user: context.user.name, verb, kind, namespace, name };
      this.logger.debug(about, 'running a command');
      return this.resources.run(command);
    }

    @MessageHandler(projectionPosition(owner))
    async position() {
      return { position: await this.projection.position() };
    }

    @MessageHandler(revealObjects(owner))
    async reveal({ position, kind, names }: RequestOf<ReturnType<typeof revealObjects>>) {
      await this.store.catchUpTo(position);
      return { objects: await revealSome(this.store, kindById(kind), names) };
    }

    @MessageHandler(emptyProject(owner))
    async empty({ position, requestId, name, uid }: RequestOf<ReturnType<typeof emptyProject>>) {
      await this.store.catchUpTo(position);
      const origin = { ...systemOrigin('project-removal'), requestId };
      const owned = KINDS_IN_PROJECTS.filter((kind) => kind.owner === owner);
      const tables = owned.map((kind) => this.store.tableOf(kind));
      const { result } = await this.store.decide(origin, (uow) => emptyBatch(uow, tables, name, uid));
      return { empty: result };
    }

    @MessageHandler(awaitDependents(owner))
    async awaitDependents(request: RequestOf<ReturnType<typeof awaitDependents>>) {
      return { done: await this.collector.awaitDependents(request) };
    }

    /** Only an owner can reach its sealed values, so each does its own part of a key rotation. */
    @MessageHandler(resealValues(owner))
    reseal({ dryRun }: RequestOf<ReturnType<typeof resealValues>>) {
      return reseal(this.database, this.keys, { dryRun });
    }
  }
  return ResourcesController;
}

/** Serves the gateway's commands with the handlers that the service's providers declare. */
@Module({})
export class ResourcesModule {
  static of(owner: Owner): DynamicModule {
    const providers = [Quotas, RequestDecider, Resources];
    return {
      module: ResourcesModule,
      global: true,
      controllers: [controllerOf(owner)],
      providers: [...providers, GarbageCollector],
      exports: providers,
    };
  }
}
