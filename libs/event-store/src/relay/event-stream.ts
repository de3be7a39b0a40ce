import { ALL_EVENTS, EVENT_STREAM, eventSubject, type PosternEvent } from '@postern/contracts';
import {
  headers,
  NatsError,
  StorageType,
  type JetStreamManager,
  type MsgHdrs,
  type NatsConnection,
} from 'nats';
import { LogDiverged, START, type Cursor } from '../log/cursor.js';

const STREAM_NOT_FOUND = 10059;

function expectedSequenceOf({ data }: PosternEvent): MsgHdrs {
  const expected = headers();
  expected.set('Nats-Expected-Last-Sequence', String(data.position - 1));
  return expected;
}

/** JetStream's copy of the log, in which a message's sequence number is its event's position. */
export class EventStream {
  constructor(
    private readonly nats: NatsConnection,
    private readonly manager: JetStreamManager,
  ) {}

  /** The last event in the stream, which is created if it is missing. */
  async cursor(): Promise<Cursor> {
    const { messages, last_seq } = await this.state();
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
        JSON.stringify(event),
        { headers: expectedSequenceOf(event) },
      ] as const;
      if (event === events.at(-1)) await this.manager.jetstream().publish(...message);
      else this.nats.publish(...message);
    }
  }

  async delete(): Promise<void> {
    await this.manager.streams.delete(EVENT_STREAM);
  }

  private async state() {
    try {
      return (await this.manager.streams.info(EVENT_STREAM)).state;
    } catch (error) {
      if (!(error instanceof NatsError && error.api_error?.err_code === STREAM_NOT_FOUND)) throw error;
      const config = { name: EVENT_STREAM, subjects: [ALL_EVENTS], storage: StorageType.File };
      return (await this.manager.streams.add(config)).state;
    }
  }
}
