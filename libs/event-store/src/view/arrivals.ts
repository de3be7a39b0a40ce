import type { PosternEvent } from '@postern/contracts';
import { cursorOf, type Cursor } from '../log/cursor.js';
import type { Page } from '../log/event-log.js';

/** More than this are dropped, and read from the log instead. */
const MAX_WAITING = 10_000;

/** Events that have come over NATS or from an own append: perhaps twice, out of order, or with gaps. */
export class Arrivals {
  private readonly waiting = new Map<number, PosternEvent>();

  add(event: PosternEvent): void {
    if (this.waiting.size >= MAX_WAITING) this.waiting.clear();
    this.waiting.set(event.data.position, event);
  }

  /** Removes and returns the whole appends that continue `from`, up to position `limit`. */
  take(from: Cursor, limit = Infinity): Page {
    const page: Page = { events: [], cursor: from };
    for (let append; (append = this.appendAfter(page.cursor)) && append.cursor.position <= limit;) {
      for (const event of append.events) page.events.push(event);
      page.cursor = append.cursor;
    }
    for (const position of this.waiting.keys())
      if (position <= page.cursor.position) this.waiting.delete(position);
    return page;
  }

  /** Whether something waits that no further arrival in order would make usable. */
  hasGapAfter(cursor: Cursor): boolean {
    return this.waiting.size > 0 && this.waiting.get(cursor.position + 1)?.data.previousId !== cursor.id;
  }

  clear(): void {
    this.waiting.clear();
  }

  private appendAfter(from: Cursor): Page | undefined {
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
