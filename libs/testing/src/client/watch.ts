import type { IncomingMessage } from 'node:http';
import { createInterface } from 'node:readline';
import { eventually } from '../eventually.js';

/** The events of a watch as they arrive, one JSON value to a line. */
export class Watch {
  readonly events: unknown[] = [];
  /** Resolves when the stream has ended, whichever side ended it. */
  readonly ended: Promise<void>;
  private taken = 0;

  constructor(private readonly response: IncomingMessage) {
    this.ended = new Promise((resolve) => response.once('close', resolve));
    createInterface(response)
      .on('line', (line) => line && this.events.push(JSON.parse(line)))
      .on('error', () => undefined);
  }

  /** The first event that no earlier call has returned. */
  async next(): Promise<unknown> {
    await eventually(() => this.events.length > this.taken);
    return this.events[this.taken++];
  }

  close(): void {
    this.response.destroy();
  }
}
