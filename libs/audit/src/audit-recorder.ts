import { randomBytes } from 'node:crypto';
import { Injectable, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import { storeAuditRecords } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Logger, RpcClient } from '@postern/runtime';
import { AuditBuffer, type Occurrence } from './audit-buffer.js';

const FLUSH_INTERVAL_MS = 500;
const RECORDS_PER_MESSAGE = 100;
const TIMEOUT_MS = 10_000;
/** A service has 5 s to stop. */
const LAST_FLUSH_MS = 1_500;

/** Records what makes no event. It sends the entries to `policy` in the background, so no request waits for that. */
@Injectable()
export class AuditRecorder implements OnModuleInit, OnApplicationShutdown {
  private readonly buffer = new AuditBuffer(randomBytes(6).toString('hex'));
  private timer: NodeJS.Timeout | undefined;
  private isFlushing = false;
  private isFailing = false;

  constructor(
    private readonly rpc: RpcClient,
    private readonly view: View,
    private readonly logger: Logger,
  ) {}

  /** How many entries have not been stored yet. */
  get waiting(): number {
    return this.buffer.waiting;
  }

  record(occurrence: Occurrence): void {
    this.buffer.add(occurrence, Date.now(), this.view.position);
  }

  onModuleInit(): void {
    this.timer = setInterval(() => void this.flushInBackground(), FLUSH_INTERVAL_MS).unref();
  }

  /** The listeners have closed by now. The RPC client has not, because Nest stops global modules last. */
  async onApplicationShutdown(): Promise<void> {
    clearInterval(this.timer);
    const deadline = Date.now() + LAST_FLUSH_MS;
    await this.flush(() => Math.max(1, deadline - Date.now())).catch((err: unknown) =>
      this.logger.error({ err, entries: this.waiting }, 'audit entries are lost, because the service stops'),
    );
  }

  private async flushInBackground(): Promise<void> {
    if (this.isFlushing) return;
    this.isFlushing = true;
    try {
      await this.flush(() => TIMEOUT_MS);
      this.isFailing = false;
    } catch (err) {
      if (!this.isFailing) this.logger.warn({ err }, 'cannot store audit entries now; they wait in memory');
      this.isFailing = true;
    } finally {
      this.isFlushing = false;
    }
  }

  /** It sends what waits now. Under a flood the buffer is never empty. */
  private async flush(timeoutMs: () => number): Promise<void> {
    for (let left = this.waiting; left > 0 && this.waiting > 0; left -= RECORDS_PER_MESSAGE)
      await this.buffer.send(RECORDS_PER_MESSAGE, (records) =>
        this.rpc.send(storeAuditRecords, { records }, timeoutMs()),
      );
  }
}
