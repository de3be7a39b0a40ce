import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { connect, DebugEvents, Events, type ConnectionOptions, type NatsConnection } from 'nats';
import { Logger } from '../logging.js';
import { describeNatsProblems } from './nats-check.js';
import { NATS_OPTIONS } from './nats-options.js';
import { problemInGreeting } from './nats-problems.js';

const RETRY_MS = 1_000;
const REMINDER_MS = 10_000;

/** The service's connection for events. It is made in the background, so that decisions never wait for NATS. */
@Injectable()
export class EventConnection implements OnApplicationShutdown {
  /** Settles once NATS has answered, or with nothing if the service stops first. */
  readonly connected: Promise<NatsConnection | undefined>;
  private stopped = false;
  private nextReminder = 0;

  constructor(
    @Inject(NATS_OPTIONS) private readonly options: ConnectionOptions,
    private readonly logger: Logger,
  ) {
    this.connected = this.connect();
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopped = true;
    await (await this.connected)?.close();
  }

  private async connect(): Promise<NatsConnection | undefined> {
    while (!this.stopped) {
      try {
        const connection = await connect(this.options);
        void this.logOutages(connection);
        return connection;
      } catch {
        void this.logWhyWaiting();
        await sleep(RETRY_MS);
      }
    }
    return undefined;
  }

  private async logOutages(connection: NatsConnection): Promise<void> {
    for await (const { type } of connection.status()) {
      if (type === Events.Disconnect) this.nextReminder = Date.now() + RETRY_MS;
      if (type === DebugEvents.Reconnecting) void this.logWhyWaiting();
      // The server may have come back with another configuration.
      const problem = type === Events.Reconnect && connection.info && problemInGreeting(connection.info);
      if (problem) this.logger.error(`NATS at ${connection.getServer()} ${problem.text}`);
    }
  }

  private async logWhyWaiting(): Promise<void> {
    if (Date.now() < this.nextReminder) return;
    this.nextReminder = Date.now() + REMINDER_MS;
    const problems = await describeNatsProblems(this.options);
    if (problems.length > 0 && !this.stopped) this.logger.warn({ problems }, 'waiting for NATS');
  }
}
