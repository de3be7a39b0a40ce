import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { connect, type ConnectionOptions, type NatsConnection } from 'nats';
import { Logger } from '../logging.js';
import { NATS_OPTIONS } from './nats-options.js';
import { MAX_MESSAGE_BYTES } from './packets.js';

const RETRY_MS = 1_000;

/** The service's connection for events. It is made in the background, so that decisions never wait for NATS. */
@Injectable()
export class EventConnection implements OnApplicationShutdown {
  /** Settles once NATS has answered, or with nothing if the service stops first. */
  readonly connected: Promise<NatsConnection | undefined>;
  private stopped = false;

  constructor(
    @Inject(NATS_OPTIONS) options: ConnectionOptions,
    private readonly logger: Logger,
  ) {
    this.connected = this.connect(options);
  }

  async onApplicationShutdown(): Promise<void> {
    this.stopped = true;
    await (await this.connected)?.close();
  }

  private async connect(options: ConnectionOptions): Promise<NatsConnection | undefined> {
    while (!this.stopped) {
      try {
        const connection = await connect(options);
        if ((connection.info?.max_payload ?? 0) < MAX_MESSAGE_BYTES) {
          this.logger.error('NATS needs "max_payload: 8MB", or large objects cannot be written');
        }
        return connection;
      } catch (err) {
        this.logger.warn({ err }, 'waiting for NATS');
        await sleep(RETRY_MS);
      }
    }
    return undefined;
  }
}
