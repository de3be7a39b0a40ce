import { once } from 'node:events';
import { setImmediate as nextImmediate, setTimeout as sleep } from 'node:timers/promises';
import { MessageChannel } from 'node:worker_threads';
import { pauseAfter } from './pause.js';

/** How long waiting work may use the thread before it handles I/O again. */
const SLICE_MS = 5;
/** A caller goes on for this long before the next one, so that callers get equal time and not equal numbers of tasks. */
const QUANTUM_MS = 1;
/** Work that cannot yield overruns its slice. It is then paused, since other requests need several event loop iterations. */
const OVERRUN_MS = 2;
const MAX_PAUSE_MS = 50;
/** How long requests that have not waited may use it in one iteration of the event loop. */
const BUSY_MS = 10;

/** How long waiting work gives way to a burst of new connections. */
const ACCEPTING_MS = 50;

/** Whose fair share some work uses. Groups are served round-robin, and so are the callers within a group. */
export interface Share {
  caller: string;
  group: string;
}

type Queue = Set<() => void>;
type Callers = Map<string, Queue>;

/** A tick that a promise's callback asks for runs once all other such callbacks have. */
const callbacksDone = () => new Promise((resolve) => process.nextTick(resolve));

/**
 * Goes on among the event loop's I/O callbacks. Node.js finishes a TLS write in the next immediate, and resets
 * a connection that sends a large request before then (HPE_PAUSED). So no response may be written from an immediate.
 */
async function amongIoCallbacks({ port1, port2 }: MessageChannel): Promise<void> {
  port1.postMessage(undefined);
  await once(port2, 'message');
}

/**
 * Shares the thread among long tasks. If each yielded by itself, one iteration of the event loop
 * would still run a slice of every one of them.
 */
class TimeSlices {
  private readonly waiting = new Map<string, Callers>();
  private readonly channel = new MessageChannel();
  private running = false;
  private sliceEnd = 0;
  private busyAt: number | undefined;
  private hasAccepted = false;
  /** The groups that overran their last slice. None of them runs before `pauseEnd`. */
  private readonly overrunning = new Set<string>();
  private pauseEnd = 0;

  /** Resolves when this caller may use the thread. */
  next({ group, caller }: Share): Promise<void> {
    return new Promise((resolve) => {
      const callers = this.waiting.get(group) ?? new Map<string, Queue>();
      this.waiting.set(group, callers.set(caller, (callers.get(caller) ?? new Set()).add(resolve)));
      if (!this.running) void this.runWaiting();
    });
  }

  /** Whether long work must wait for its next slice. */
  isOver(): boolean {
    return performance.now() >= this.sliceEnd;
  }

  /** Whether this caller has work waiting, or the requests of this event loop iteration have used the thread for long. */
  isBusy({ group, caller }: Share): boolean {
    if (this.waiting.get(group)?.has(caller)) return true;
    if (this.busyAt !== undefined) return performance.now() >= this.busyAt;
    this.busyAt = performance.now() + BUSY_MS;
    setImmediate(() => (this.busyAt = undefined));
    return false;
  }

  /** Node.js accepts one connection in each iteration of the event loop, so iterations must be short while more may wait. */
  connectionAccepted(): void {
    this.hasAccepted = true;
  }

  private async runWaiting(): Promise<void> {
    this.running = true;
    while (this.waiting.size > 0 || this.isPaused()) {
      if (this.nextGroup()) await this.runSlice();
      else await sleep(QUANTUM_MS);
    }
    this.overrunning.clear();
    this.running = false;
  }

  private async runSlice(): Promise<void> {
    await this.yieldToNewConnections();
    await amongIoCallbacks(this.channel);
    this.sliceEnd = performance.now() + SLICE_MS;
    for (let next; (next = this.nextGroup());) {
      await this.serveNextCaller(...next);
      if (this.isOver()) return;
    }
  }

  private isPaused(): boolean {
    return performance.now() < this.pauseEnd;
  }

  private nextGroup(): [string, Callers] | undefined {
    const isPaused = this.isPaused();
    for (const entry of this.waiting) if (!isPaused || !this.overrunning.has(entry[0])) return entry;
    return undefined;
  }

  private async yieldToNewConnections(): Promise<void> {
    const end = performance.now() + ACCEPTING_MS;
    do await nextImmediate();
    while (this.takeAccepted() && performance.now() < end);
  }

  private takeAccepted(): boolean {
    const { hasAccepted } = this;
    this.hasAccepted = false;
    return hasAccepted;
  }

  private async serveNextCaller(group: string, callers: Callers): Promise<void> {
    const [caller, queue] = callers.entries().next().value as [string, Queue];
    const end = performance.now() + QUANTUM_MS;
    for (const resume of queue) {
      queue.delete(resume);
      resume();
      await callbacksDone();
      if (performance.now() >= end) break;
    }
    toBack(callers, caller, queue);
    toBack(this.waiting, group, callers);
    this.pauseIfOverrun(group);
  }

  private pauseIfOverrun(group: string): void {
    const now = performance.now();
    if (now <= this.sliceEnd + OVERRUN_MS) return void this.overrunning.delete(group);
    this.overrunning.add(group);
    const pauseMs = Math.min(pauseAfter(this.sliceEnd - SLICE_MS), MAX_PAUSE_MS);
    this.pauseEnd = Math.max(this.pauseEnd, now + pauseMs);
  }
}

/** An empty queue is dropped. */
function toBack<Each extends { size: number }>(queues: Map<string, Each>, key: string, queue: Each): void {
  queues.delete(key);
  if (queue.size > 0) queues.set(key, queue);
}

/** One for each thread. */
export const timeSlices = new TimeSlices();
