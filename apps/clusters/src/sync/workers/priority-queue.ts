/** A request waits for `urgent` work. `event` follows a change, and `background` is a pass over everything. */
const PRIORITIES = ['urgent', 'event', 'background'] as const;
type Priority = (typeof PRIORITIES)[number];

/** Work starts only while fewer keys than this are running, so a higher priority always has slots of its own. */
const SLOTS: Record<Priority, number> = { urgent: 8, event: 4, background: 2 };

interface Waiting<Result> {
  priority: Priority;
  /** Set once someone awaits the run. */
  awaited?: { result: Promise<Result>; resolve(result: Promise<Result>): void };
}

/** Runs one call at a time for each key, and a key once for any number of additions while it waits. */
export class PriorityQueue<Result> {
  private readonly waiting = new Map<string, Waiting<Result>>();
  private readonly lines: Record<Priority, Set<string>> = {
    urgent: new Set(),
    event: new Set(),
    background: new Set(),
  };
  private readonly running = new Set<string>();
  private readonly timers = new Map<string, { at: number; timer: NodeJS.Timeout }>();
  private held: NodeJS.Timeout | undefined;
  private isStopped = false;

  /** `work` must not reject. `finished` is called once its slot is free. */
  constructor(
    private readonly work: (key: string) => Promise<Result>,
    private readonly finished: (key: string) => void,
  ) {}

  add(key: string, priority: Priority): void {
    this.enqueue(key, priority);
  }

  /** The result of an urgent run that starts after this call. It never comes if the queue stops first. */
  run(key: string): Promise<Result> {
    const waiting = this.enqueue(key, 'urgent');
    if (!waiting.awaited) {
      let resolve: (result: Promise<Result>) => void = () => undefined;
      waiting.awaited = { result: new Promise<Result>((given) => (resolve = given)), resolve };
    }
    return waiting.awaited.result;
  }

  /** Adds the key after a delay, unless it has started by then. An earlier time wins. */
  addLater(key: string, priority: Priority, delayMs: number): void {
    const at = Date.now() + delayMs;
    const earlier = this.timers.get(key);
    if (this.isStopped || (earlier && earlier.at <= at)) return;
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.timers.delete(key);
      this.add(key, priority);
    }, delayMs).unref();
    this.timers.set(key, { at, timer });
  }

  /** Starts only urgent work for a while. */
  hold(delayMs: number): void {
    this.held ??= setTimeout(() => {
      this.held = undefined;
      this.advance();
    }, delayMs).unref();
  }

  stop(): void {
    this.isStopped = true;
    clearTimeout(this.held);
    for (const { timer } of this.timers.values()) clearTimeout(timer);
  }

  private enqueue(key: string, priority: Priority): Waiting<Result> {
    const waiting = this.waiting.get(key) ?? { priority };
    if (PRIORITIES.indexOf(priority) < PRIORITIES.indexOf(waiting.priority)) {
      this.lines[waiting.priority].delete(key);
      waiting.priority = priority;
    }
    this.waiting.set(key, waiting);
    this.lines[waiting.priority].add(key);
    // Not at once: the view may still be telling its listeners.
    queueMicrotask(() => this.advance());
    return waiting;
  }

  private advance(): void {
    for (const priority of PRIORITIES) {
      if (this.isStopped || (this.held && priority !== 'urgent')) return;
      for (const key of this.lines[priority]) {
        if (this.running.size >= SLOTS[priority]) return;
        if (!this.running.has(key)) this.start(key, priority);
      }
    }
  }

  private start(key: string, priority: Priority): void {
    const awaited = this.waiting.get(key)?.awaited;
    this.waiting.delete(key);
    this.lines[priority].delete(key);
    clearTimeout(this.timers.get(key)?.timer);
    this.timers.delete(key);
    this.running.add(key);
    const result = this.work(key);
    awaited?.resolve(result);
    void result.then(() => {
      this.running.delete(key);
      this.finished(key);
      this.advance();
    });
  }
}
