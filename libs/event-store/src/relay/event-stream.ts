import { ALL_EVENTS, EVENT_STREAM, eventSubject, type PosternEvent } from '@postern/contracts';
import {
  headers,
  NatsError,
  StorageType,
  type JetStreamManager,
  type MsgHdrs,
  type NatsConnection,
  type StreamInfo,
} from 'nats';
import { LogDiverged, START, type Cursor } from '../log/cursor.js';
import { stringifyEvent } from '../log/event-log.js';

const STREAM_NOT_FOUND = 10059;
const WRONG_LAST_SEQUENCE = 10071;

const isNotFound = (error: unknown) =>
  error instanceof NatsError && error.api_error?.err_code === STREAM_NOT_FOUND;

/** Whether a publication was refused because the stream had moved on. */
export const isOutOfSequence = (error: unknown) =>
  error instanceof NatsError && error.api_error?.err_code === WRONG_LAST_SEQUENCE;

function expectedSequenceOf({ data }: PosternEvent): MsgHdrs {
  const expected = headers();
  expected.set('Nats-Expected-Last-Sequence', String(data.position - 1));
  return expected;
}

/** JetStream's copy of the log, in which a message's sequence number is its event's position. */
export class EventStream {
  private constructor(
    private readonly nats: NatsConnection,
    private readonly manager: JetStreamManager,
  ) {}

  static async on(nats: NatsConnection): Promise<EventStream> {
    return new EventStream(nats, await nats.jetstreamManager({ checkAPI: false }));
  }

  /** The position of the last event in the stream. Throws if the stream cannot deliver. */
  async position(): Promise<number> {
    const info = await this.info();
    if (info?.cluster?.name && !info.cluster.leader) throw new Error('the stream has no leader');
    return info?.state.last_seq ?? 0;
  }

  /** The last event in the stream, which is created if it is missing. */
  async cursor(replicas = 1): Promise<Cursor> {
    const { messages, last_seq } = ((await this.info()) ?? (await this.create(replicas))).state;
    if (messages !== last_seq) throw new LogDiverged({ position: last_seq, id: '(purged)' });
    if (last_seq === 0) return START;
    const last = await this.manager.streams.getMessage(EVENT_STREAM, { seq: last_seq });
    try {
      return { position: last_seq, id: last.json<PosternEvent>().id };
    } catch {
      throw new LogDiverged({ position: last_seq, id: '(unreadable)' });
    }
  }

  /**
   * The server refuses an event that is not the next one, so none is stored twice or out of order,
   * and the last one's acknowledgement covers those before it.
   */
  async publish(events: readonly PosternEvent[]): Promise<void> {
    for (const event of events) {
      const message = [
        eventSubject(event.type),
        stringifyEvent(event),
        { headers: expectedSequenceOf(event) },
      ] as const;
      if (event === events.at(-1)) await this.manager.jetstream().publish(...message);
      else this.nats.publish(...message);
    }
  }

  async delete(): Promise<void> {
    await this.manager.streams.delete(EVENT_STREAM);
  }

  /** Its consumers follow, because they name no number of their own. Returns whether anything changed. */
  async setReplicas(replicas: number): Promise<boolean> {
    const { config } = await this.manager.streams.info(EVENT_STREAM);
    if (config.num_replicas === replicas) return false;
    await this.manager.streams.update(EVENT_STREAM, { num_replicas: replicas });
    return true;
  }

  private async info(): Promise<StreamInfo | undefined> {
    try {
      return await this.manager.streams.info(EVENT_STREAM);
    } catch (error) {
      if (isNotFound(error)) return undefined;
      throw error;
    }
  }

  private async create(replicas: number): Promise<StreamInfo> {
    const config = { name: EVENT_STREAM, subjects: [ALL_EVENTS], storage: StorageType.File };
    try {
      return await this.manager.streams.add({ ...config, num_replicas: replicas });
    } catch (error) {
      // With too few servers up, one replica is better than no delivery. The relay adds the others later.
      if (replicas > 1 && error instanceof NatsError && error.api_error) return this.create(1);
      throw error;
    }
  }
}
