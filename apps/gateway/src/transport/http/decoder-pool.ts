import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { StatusError, type Reason } from '@postern/api';
import { ConcurrencyLimiter, LimitExceeded, type Share } from '@postern/flow-control';
import { JsonText } from '@postern/runtime';

/** With two, one caller never has all of them. */
const THREADS = 2;
const HEAP_MB = 256;
const IDLE_MS = 60_000;
const TIMEOUT_MS = 15_000;
const MAX_WAIT_MS = 20_000;

export interface DecodeRequest {
  contentType: string | undefined;
  bytes: Uint8Array;
}

export interface DecodeResult {
  json?: Uint8Array;
  duplicateFields?: string[];
  failure?: { reason: Reason; message: string };
}

interface Decoded {
  json?: JsonText;
  duplicateFields?: string[];
  /** What is wrong with the body itself. */
  error?: StatusError;
}

/** Decodes bodies into JSON text, in threads that start when they are needed. */
@Injectable()
export class DecoderPool implements OnModuleDestroy {
  private readonly idle = new Map<Worker, NodeJS.Timeout>();
  private readonly callers = new ConcurrencyLimiter({
    name: 'bodies to decode',
    perCaller: { running: 1, waiting: 256 },
    maxWaitMs: MAX_WAIT_MS,
  });
  private readonly threads = new ConcurrencyLimiter({
    name: 'bodies to decode',
    perCaller: { running: 1, waiting: 1_024 },
    total: { running: THREADS, waiting: 4_096 },
    maxWaitMs: MAX_WAIT_MS,
  });

  /** Throws if the body gets no slot. An error in the body itself is returned. */
  decode(share: Share, encoded: DecodeRequest, signal: AbortSignal): Promise<Decoded> {
    const inThread = () => this.threads.run(share.group, () => this.inThread(encoded), { signal });
    return this.callers.run(share.caller, inThread, { signal });
  }

  onModuleDestroy(): void {
    for (const worker of this.idle.keys()) this.stop(worker);
  }

  private async inThread(encoded: DecodeRequest): Promise<Decoded> {
    const worker = this.take();
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    try {
      worker.postMessage(encoded);
      const [{ json, duplicateFields, failure }] = (await once(worker, 'message', { signal })) as [
        DecodeResult,
      ];
      this.idle.set(worker, setTimeout(() => this.stop(worker), IDLE_MS).unref());
      if (failure) return { error: new StatusError(failure.reason, failure.message) };
      return {
        json: json && new JsonText(Buffer.from(json.buffer, json.byteOffset, json.length)),
        duplicateFields,
      };
    } catch (error) {
      this.stop(worker);
      const isOutOfMemory =
        error instanceof Error && 'code' in error && error.code === 'ERR_WORKER_OUT_OF_MEMORY';
      if (!isOutOfMemory && !signal.aborted) throw error;
      const message = 'decoding the body takes too much time or memory; send it as JSON';
      return { error: new LimitExceeded('body size', message, 'RequestEntityTooLarge') };
    }
  }

  private take(): Worker {
    const [idle] = this.idle.keys();
    if (idle) {
      this.forget(idle);
      return idle;
    }
    // The build puts it beside the bundle.
    const worker = new Worker(new URL('decoder.js', import.meta.url), {
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    worker.on('error', () => this.forget(worker)).unref();
    return worker;
  }

  private stop(worker: Worker): void {
    this.forget(worker);
    void worker.terminate();
  }

  private forget(worker: Worker): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}
