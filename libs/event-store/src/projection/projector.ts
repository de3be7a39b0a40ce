import { setTimeout as sleep } from 'node:timers/promises';
import { restAfter, type Logger } from '@postern/runtime';
import { sameCursor, type Cursor } from '../log/cursor.js';
import type { View } from '../view/view.js';
import type { Projection } from './projection.js';

const INTERVAL_MS = 1_000;
const MAX_LAG_EVENTS = 1_000;

/** Writes the projection behind the view, off every request's way, and once more when `signal` stops it. */
export async function runProjector(projection: Projection, view: View, logger: Logger, signal: AbortSignal) {
  let written: Cursor | undefined;
  for (let last = false; !last;) {
    const before = view.position;
    last = await sleep(INTERVAL_MS, false, { signal }).catch(() => true);
    const { cursor } = view;
    if (written && sameCursor(written, cursor)) continue;
    // While events keep coming, few large writes cost less than many small ones.
    const canWait =
      written && cursor.position > before && cursor.position - written.position < MAX_LAG_EVENTS;
    if (canWait && !last) continue;
    try {
      await advanceWithRests(projection, cursor.position, signal);
      written = cursor;
    } catch (error) {
      // The driver's message quotes the whole statement, and ends with the cause.
      const why = error instanceof Error ? error.message.slice(-200) : String(error);
      logger.warn({ why }, 'could not write the projection');
    }
  }
}

async function advanceWithRests(projection: Projection, goal: number, signal: AbortSignal): Promise<void> {
  for (;;) {
    const start = performance.now();
    if (!(await projection.advance(goal)) || signal.aborted) return;
    await sleep(restAfter(start), undefined, { signal }).catch(() => undefined);
  }
}
