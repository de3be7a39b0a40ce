import { Inject, Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { LOGGER, Readiness, type Logger } from '@postern/runtime';
import { EventStore } from '../event-store.js';
import { View } from '../view/view.js';
import { Controller, type Reconciler } from './controller.js';

/** Starts and stops a service's controllers. */
@Injectable()
export class Controllers implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly controllers: Controller[] = [];

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly readiness: Readiness,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** Call it in a constructor. With `beforeReady`, the service is not ready until the initial keys are done. */
  add(reconciler: Reconciler, { beforeReady = false } = {}): void {
    const controller = new Controller(reconciler, this.store, this.view, this.logger);
    this.controllers.push(controller);
    if (beforeReady) this.readiness.require(reconciler.name, () => controller.settled);
  }

  onApplicationBootstrap(): void {
    for (const controller of this.controllers) void controller.start();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.controllers.map((controller) => controller.stop()));
  }
}
