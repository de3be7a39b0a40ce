import type { PosternEvent } from '@postern/contracts';
import { cursorOf, type Cursor } from '../log/cursor.js';
import type { Page } from '../log/event-log.js';
import { sizeOf } from '../log/object-size.js';

/** More than this are dropped, and read from the log instead. */
const MAX_WAITING = 10_000;
const MAX_WAITING_BYTES = 16 * 1024 * 1024;

/** Orders the events from NATS and from this replica's appends, which may come twice, out of order or with gaps. */
export class ReorderBuffer {
  private readonly waiting = new Map<number, PosternEvent>();
  private bytes = 0;
  /** No waiting event is before this position. */
  private first = Infinity;

  add(event: PosternEvent): void {
    const { position, object } = event.data;
    if (this.waiting.size >= MAX_WAITING || this.bytes >= MAX_WAITING_BYTES) this.clear();
    this.remove(position);
    this.waiting.set(position, event);
    this.bytes += sizeOf(object);
    this.first = Math.min(this.first, position);
  }

  /** Removes and returns the whole appends that continue `from`, up to position `limit`. */
  take(from: Cursor, limit = Infinity): Page {
    const page: Page = { events: [], cursor: from };
    for (let append; (append = this.appendAfter(page.cursor)) && append.cursor.position <= limit;) {
      for (const event of append.events) page.events.push(event);
      page.cursor = append.cursor;
    }
    while (this.waiting.size > 0 && this.first <= page.cursor.position) this.remove(this.first++);
    if (this.waiting.size === 0) this.first = Infinity;
    return page;
  }

  /** Whether events are buffered while the one that follows `cursor` is missing. */
  hasGapAfter(cursor: Cursor): boolean {
    return this.waiting.size > 0 && this.waiting.get(cursor.position + 1)?.data.previousId !== cursor.id;
  }

  clear(): void {
    this.waiting.clear();
    this.bytes = 0;
    this.first = Infinity;
  }

  private remove(position: number): void {
    const event = this.waiting.get(position);
    if (event && this.waiting.delete(position)) this.bytes -= sizeOf(event.data.object);
  }

  private appendAfter(from: Cursor): Page | undefined {
    // A long append is not walked again for each of its events.
    const end = this.waiting.get(from.position + 1)?.data.appendEnd;
    if (end === undefined || !this.waiting.has(end)) return undefined;
    const append: Page = { events: [], cursor: from };
    for (;;) {
      const event = this.waiting.get(append.cursor.position + 1);
      if (event?.data.previousId !== append.cursor.id) return undefined;
      append.events.push(event);
      append.cursor = cursorOf(event);
      if (event.data.position === event.data.appendEnd) return append;
    }
  }
}
