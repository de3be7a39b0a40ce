import { Injectable } from '@nestjs/common';
import { AuditRecorder } from '@postern/audit';
import { countLostAuditEntries } from '@postern/contracts';
import { RpcClient } from '@postern/runtime';
import { Gauge, type Registry } from 'prom-client';

@Injectable()
export class AuditMetrics {
  private readonly waiting = new Gauge({
    name: 'postern_audit_entries_waiting',
    help: "Audit entries in this gateway's memory that are not stored yet.",
    registers: [],
  });
  private readonly lost = new Gauge({
    name: 'postern_audit_entries_lost',
    help: 'Audit entries that any service dropped in the last 24 hours, because its buffer was full.',
    registers: [],
  });

  constructor(
    private readonly recorder: AuditRecorder,
    private readonly rpc: RpcClient,
  ) {}

  registerIn(registry: Registry): void {
    registry.registerMetric(this.waiting);
    registry.registerMetric(this.lost);
  }

  async collect(timeoutMs: number): Promise<void> {
    const reply = await this.rpc.send(countLostAuditEntries, {}, timeoutMs).catch(() => undefined);
    this.waiting.set(this.recorder.waiting);
    // An unknown loss is left out, because 0 would reassure.
    if (reply) this.lost.set(reply.lost);
    else this.lost.remove();
  }
}
