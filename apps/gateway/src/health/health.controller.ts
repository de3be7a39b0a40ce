import { Controller, Get } from '@nestjs/common';
import { OWNERS, unavailable, type Owner } from '@postern/api';
import { isReady } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Readiness, Services } from '@postern/runtime';

const ASK_TIMEOUT_MS = 2_000;

/** For probes, which bring no credentials. */
@Controller()
export class HealthController {
  /** An owner whose defaults have existed is not asked again: decisions go on while it, or NATS, is away. */
  private readonly awaited = new Set<Owner>(OWNERS);

  constructor(
    private readonly store: EventStore,
    private readonly services: Services,
    readiness: Readiness,
  ) {
    readiness.dependOn("the other services' defaults", () => this.requireDefaults());
  }

  @Get(['livez', 'healthz'])
  live(): string {
    return 'ok';
  }

  @Get('readyz')
  async ready(): Promise<string> {
    await this.requireDefaults();
    await this.store.barrier();
    return 'ok';
  }

  private async requireDefaults(): Promise<void> {
    await Promise.all([...this.awaited].map((owner) => this.ask(owner)));
    if (this.awaited.size > 0) throw unavailable(`waiting for ${[...this.awaited].join(', ')}`);
  }

  private async ask(owner: Owner): Promise<void> {
    const { ready } = await this.services
      .ask(isReady(owner), {}, ASK_TIMEOUT_MS)
      .catch(() => ({ ready: false }));
    if (ready) this.awaited.delete(owner);
  }
}
