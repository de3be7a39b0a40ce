import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { ServiceName } from '@postern/runtime';
import { StartError } from '@postern/settings';
import type { ServedSettings } from './services.js';

/** The reply to the first message, whose settings start the services. A second message stops them. */
export interface StartReply {
  /** The message of a StartError, whose class would be lost between threads. */
  startError?: string;
}

/**
 * Runs the services other than the gateway in a worker thread. They have their own event loop and heap, so
 * that no write, login or what-if review delays an authorization decision.
 */
export class OwnersThread {
  private readonly worker: Worker;

  /** The worker loads the services at once, while the servers are still starting. */
  constructor(owners: readonly ServiceName[]) {
    this.worker = new Worker(new URL('owners.js', import.meta.url), { workerData: owners });
  }

  async start(settings: ServedSettings): Promise<{ stop(): Promise<void> }> {
    const { startError } = await this.request<StartReply>(settings);
    if (startError !== undefined) throw new StartError(startError);
    return { stop: () => this.request('stop') };
  }

  private async request<Reply>(message: unknown): Promise<Reply> {
    this.worker.postMessage(message);
    const [reply] = (await once(this.worker, 'message')) as [Reply];
    return reply;
  }
}
