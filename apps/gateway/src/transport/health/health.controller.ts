import { Controller, Get, type OnModuleInit } from '@nestjs/common';
import { OWNERS, unavailable, type Owner } from '@postern/api';
import { isReady } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Readiness, RpcClient } from '@postern/runtime';

const RPC_TIMEOUT_MS = 2_000;

/** For probes, which send no credentials. */
@Controller()
export class HealthController implements OnModuleInit {
  /** An owner whose defaults have existed is not asked again: decisions go on while it, or NATS, is down. */
  private readonly pending = new Set<Owner>(OWNERS);

  constructor(
    private readonly store: EventStore,
    private readonly rpc: RpcClient,
    private readonly readiness: Readiness,
  ) {}

  onModuleInit(): void {
    this.readiness.dependOn("the other services' defaults", () => this.requireDefaults());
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
    await Promise.all([...this.pending].map((owner) => this.poll(owner)));
    if (this.pending.size > 0) throw unavailable(`waiting for ${[...this.pending].join(', ')}`);
  }

  private async poll(owner: Owner): Promise<void> {
    const { ready } = await this.rpc.send(isReady(owner), {}, RPC_TIMEOUT_MS).catch(() => ({ ready: false }));
    if (ready) this.pending.delete(owner);
  }
}
