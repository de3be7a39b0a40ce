import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { LOGGER, Readiness, type Logger } from '@postern/runtime';
import { Database } from '../database/database.js';
import { EventStore } from '../event-store.js';
import { View } from '../view/view.js';
import { Controller, type ControllerContext } from './controller.js';
import type { Reconciler } from './reconciler.js';

/** Starts and stops a service's controllers. */
@Injectable()
export class Controllers implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly controllers: Controller[] = [];
  private readonly context: ControllerContext;

  constructor(
    store: EventStore,
    view: View,
    database: Database,
    private readonly readiness: Readiness,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.context = { store, view, database, logger };
  }

  /** Call it in a constructor. With `beforeReady`, the service is not ready until the initial keys are done. */
  add(reconciler: Reconciler, { beforeReady = false } = {}): Pick<Controller, 'hasDone'> {
    const controller = new Controller(reconciler, this.context);
    this.controllers.push(controller);
    if (beforeReady) this.readiness.require(reconciler.name, () => controller.hasDone());
    return controller;
  }

  onApplicationBootstrap(): void {
    for (const controller of this.controllers) controller.start();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.controllers.map((controller) => controller.stop()));
  }
}
