import { Module, type OnApplicationBootstrap, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Database } from '@postern/database';
import { EventStore, View } from '@postern/event-store';
import { HandlerDiscovery, Logger, Readiness } from '@postern/runtime';
import { ReconcileLoop, type LoopContext } from './reconcile-loop.js';
import { PERIODIC, RECONCILER, type Reconciler } from './reconciler.js';

/** Runs every `@Reconciler` and `@Periodic` that the service's providers declare. */
@Module({})
export class ReconcilersModule implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy {
  private readonly loops = new Map<string, ReconcileLoop>();
  private readonly context: LoopContext;

  constructor(
    private readonly discovery: HandlerDiscovery,
    private readonly readiness: Readiness,
    store: EventStore,
    view: View,
    database: Database,
    logger: Logger,
  ) {
    this.context = { store, view, database, logger };
  }

  onModuleInit(): void {
    for (const [{ beforeReady }, provider] of this.discovery.classesWith(RECONCILER)) {
      const reconciler = provider as Reconciler;
      const loop = this.add(reconciler);
      reconciler.observe?.(loop);
      if (beforeReady)
        this.readiness.require(reconciler.name, () => reconciler.isReady?.(loop) ?? loop.hasDone());
    }
    for (const [{ name, everyMs }, method] of this.discovery.methodsWith(PERIODIC)) {
      const reconcile = () =>
        (method as () => Promise<void>)().then(() => ({ againAt: Date.now() + everyMs }));
      this.add({ name, initialKeys: () => ['all'], reconcile });
    }
  }

  onApplicationBootstrap(): void {
    for (const loop of this.loops.values()) loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all([...this.loops.values()].map((loop) => loop.stop()));
  }

  private add(reconciler: Reconciler): ReconcileLoop {
    if (this.loops.has(reconciler.name)) throw new Error(`two reconcilers are named ${reconciler.name}`);
    const loop = new ReconcileLoop(reconciler, this.context);
    this.loops.set(reconciler.name, loop);
    return loop;
  }
}
