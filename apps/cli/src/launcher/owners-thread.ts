import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { StartError } from '@postern/settings';
import type { ServedSettings } from './services.js';

/** The answer to the settings, which start the services. The next message stops them, and is answered too. */
export interface Started {
  /** The message of a StartError, whose class does not cross between threads. */
  refusal?: string;
}

/**
 * The four services beside the gateway. They have an event loop and a heap of their own,
 * so that no write, login or preview holds up a decision.
 */
export class OwnersThread {
  // It loads the services at once, which can pass while the servers start.
  private readonly worker = new Worker(new URL('owners.js', import.meta.url));

  async start(settings: ServedSettings): Promise<{ stop(): Promise<void> }> {
    const { refusal } = await this.ask<Started>(settings);
    if (refusal !== undefined) throw new StartError(refusal);
    return { stop: () => this.ask('stop') };
  }

  private async ask<Answer>(message: unknown): Promise<Answer> {
    this.worker.postMessage(message);
    const [answer] = (await once(this.worker, 'message')) as [Answer];
    return answer;
  }
}
