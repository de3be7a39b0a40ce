import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { recordGrantUses } from '@postern/contracts';
import { storedGroupsOf } from '@postern/decision-index';
import { View } from '@postern/event-store';
import type { Grant } from '@postern/rbac';
import { Logger, RpcClient } from '@postern/runtime';
import { GrantUses } from './grant-uses.js';

const REPORT_EVERY_MS = 1_000;
/** So many of the longest names fit in one message. */
const BATCH_SIZE = 200;
const TIMEOUT_MS = 2_000;

/** Tells `policy` in the background which grants are in use, for access reports. */
@Injectable()
export class UsageRecorder implements OnModuleInit, OnModuleDestroy {
  /** Only a virtual group has a colon in its name. */
  private readonly uses = new GrantUses(
    (user, group) => !group.includes(':') && storedGroupsOf(this.view, user).includes(group),
  );
  private timer: NodeJS.Timeout | undefined;
  private reporting: Promise<void> | undefined;

  constructor(
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly logger: Logger,
  ) {}

  onModuleInit(): void {
    this.timer = setInterval(() => void this.report(), REPORT_EVERY_MS).unref();
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await this.report();
  }

  record(grant: Grant, user: string, now: number): void {
    this.uses.add(grant, user, now);
  }

  private report(): Promise<void> {
    return (this.reporting ??= this.uses
      .report(BATCH_SIZE, (uses) => this.rpc.send(recordGrantUses, { uses }, TIMEOUT_MS))
      .catch((err: unknown) => this.logger.debug({ err }, 'the uses of grants will be reported later'))
      .finally(() => (this.reporting = undefined)));
  }
}
