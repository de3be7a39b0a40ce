import { StatusError, type ApiObject, type Kind } from '@postern/api';
import { staleAuthorization, type ObjectName, type Origin, type PosternEvent } from '@postern/contracts';
import { withSecretFields, type SealedValues } from '@postern/encryption';
import { UnitOfWork } from './unit-of-work/unit-of-work.js';
import { Prepared } from './unit-of-work/prepared.js';
import { SealedValueMissing } from './unit-of-work/sealing.js';
import type { Appender, AppendResult, LockedAppend } from './log/appender.js';
import type { ObjectTable } from './projection/object-table.js';
import { LogReplaced } from './queries/locator.js';
import { Snapshot, type Sources } from './queries/snapshot.js';
import { SpeculativeReader, type HeaderReader } from './queries/speculative-reader.js';
import { isObjectTable } from './storage.js';
import { asDecider } from './view/decider-guard.js';
import type { Follower } from './view/follower.js';
import type { ObjectReader, View } from './view/view.js';

/** Well within the caller's RPC timeout. */
const RETRY_FOR_MS = 8_000;
/** After so many conflicts a decision is made under the log's lock, or others' writes could hold up a revocation. */
const OPTIMISTIC_ATTEMPTS = 3;

/**
 * Decides a write. It cannot wait, and the view refuses to be read while it runs,
 * so all that it learns goes through the unit of work, and into the append's read set.
 * It first runs as if what is not loaded yet were absent, so it must have no other effect.
 */
export type Decider<Result> = (uow: UnitOfWork) => Result extends PromiseLike<unknown> ? never : Result;

export interface Decided<Result> {
  result: Result;
  /** Empty if nothing changed, and in a dry run. */
  events: PosternEvent[];
}

interface Attempt<Result> {
  result: Result;
  events: AppendResult;
  hasRemoteChecks: boolean;
}

/** Runs `work` now. What this gives returns its result, or throws its error. */
function outcomeOf<Result>(work: () => Result): () => Result {
  try {
    const result = work();
    return () => result;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** A service's entry point for reading the current state and for changing it. */
export class EventStore {
  constructor(
    private readonly owner: string,
    private readonly view: View,
    private readonly follower: Follower,
    private readonly appender: Appender,
    private readonly sealedValues: SealedValues,
    private readonly sources: Omit<Sources, 'cacheOf'>,
  ) {}

  /** The read barrier. Every listener that grants anything passes it, for every request. Throws 503. */
  barrier(): Promise<void> {
    return this.follower.catchUp();
  }

  /** Catches up with the service that sent a message after it passed the barrier at `position`. */
  async catchUpTo(position: number): Promise<void> {
    // An equal position proves nothing after a failover, and only the log can say whether there was one.
    await this.barrier();
    if (this.view.position < position) throw new LogReplaced();
  }

  /** The objects at the view's position, or at an earlier one. */
  snapshot(position?: number): Snapshot {
    const { database, locator, largeReads, layout, projector } = this.sources;
    const { cursor } = this.view;
    const at = position === undefined || position === cursor.position ? cursor : { position };
    return new Snapshot(
      { database, locator, largeReads, layout, projector, cacheOf: this.view.caches() },
      at,
    );
  }

  /** The table of a kind that the service owns or projects. */
  tableOf<T extends ApiObject>(kind: Kind<T>): ObjectTable<T> {
    const table = this.sources.layout.tables.filter(isObjectTable).find((each) => each.kind === kind);
    if (!table) throw new Error(`this service has no table of ${kind.kind}`);
    return table as ObjectTable<T>;
  }

  get<T extends ApiObject>(kind: Kind<T>, name: string, namespace?: string): Promise<T | undefined> {
    return this.snapshot().get(kind, name, namespace);
  }

  /** The object that an event replaced or deleted. */
  async objectBefore({ data: { change, object, position } }: PosternEvent): Promise<ApiObject | undefined> {
    const kind = this.view.definition.kinds.find((each) => each.kind === object.kind);
    if (!kind) throw new Error(`this service does not follow ${object.kind}`);
    const { name, namespace } = object.metadata;
    return change === 'created' ? undefined : this.snapshot(position - 1).get(kind, name, namespace);
  }

  /**
   * Gives the result of synchronous code that reads objects, without a wait if all of them are cached.
   * Like a decider, the code may run more than once.
   */
  read<Result>(read: (reader: HeaderReader) => Result): Result | Promise<Result> {
    const reader = new SpeculativeReader(this.snapshot(), this.view);
    const run = (): Result | Promise<Result> => {
      const outcome = outcomeOf(() => read(reader));
      return reader.hasUnloadedReads
        ? reader.verify().then((allAbsent) => (allAbsent ? outcome() : run()))
        : outcome();
    };
    return run();
  }

  /** Resolves with whether `holds` came true in time. It is evaluated again after each event that `matters`. */
  async until(
    holds: (reader: ObjectReader) => boolean,
    matters: (object: ApiObject) => boolean,
    timeoutMs: number,
  ): Promise<boolean> {
    const deadline = new AbortController();
    const timer = setTimeout(() => deadline.abort(), timeoutMs).unref();
    let wake: () => void = () => undefined;
    deadline.signal.onabort = () => wake();
    const unsubscribe = this.view.subscribe({
      applied: (events) => events.some(({ data }) => matters(data.object)) && wake(),
      replaced: () => wake(),
    });
    try {
      while (!deadline.signal.aborted) {
        const woken = new Promise<void>((resolve) => (wake = resolve));
        if (await this.read(holds)) return true;
        await woken;
      }
      return false;
    } finally {
      clearTimeout(timer);
      unsubscribe();
    }
  }

  /**
   * Runs `decider` and appends what it wrote. On a conflict it runs again, on newer state.
   * When this resolves, the view has the events.
   */
  async decide<Result>(
    origin: Origin,
    decider: Decider<Result>,
    { dryRun = false }: { dryRun?: boolean } = {},
  ): Promise<Decided<Result>> {
    const deadline = Date.now() + RETRY_FOR_MS;
    const prepared = new Prepared();
    const attempt = async (store: LockedAppend): Promise<Attempt<Result>> => {
      const { uow, result } = await this.run(decider, prepared);
      const append = await uow.toAppend(origin);
      const events = dryRun || append.events.length === 0 ? [] : await store(append);
      return { result, events, hasRemoteChecks: uow.hasRemoteChecks };
    };
    let conflicts = 0;
    do {
      const { cursor } = this.view;
      try {
        const { result, events, hasRemoteChecks } = await (conflicts < OPTIMISTIC_ATTEMPTS
          ? attempt((append) => this.appender.append(append))
          : this.appender.exclusively((store) => this.barrier().then(() => attempt(store))));
        if (events === 'stale-authorization') throw staleAuthorization();
        if (events !== 'conflict') return { result, events: await this.follow(events) };
        // Every write would wait while another service takes its time.
        if (!hasRemoteChecks) conflicts++;
        await this.barrier();
      } catch (error) {
        if (!(error instanceof SealedValueMissing || error instanceof LogReplaced)) throw error;
        await this.barrier();
        if (this.view.cursor === cursor) throw error;
      }
    } while (Date.now() < deadline);
    throw new StatusError('Conflict', 'too many other changes got in the way; try again');
  }

  /** The current objects with their secret fields. Only the kind's owner can open them. */
  async reveal<T extends ApiObject>(kind: Kind<T>, names: readonly ObjectName[]): Promise<(T | undefined)[]> {
    const current = () => Promise.all(names.map(({ name, namespace }) => this.get(kind, name, namespace)));
    for (let objects = await current(); ;) {
      const fields = await this.sealedValues.openAll(objects.flatMap((object) => object?.sealed?.id ?? []));
      const erased = objects.find((object) => object?.sealed && !fields.has(object.sealed.id));
      if (!erased) {
        return objects.map((object) =>
          object?.sealed ? withSecretFields(object, fields.get(object.sealed.id) ?? []) : object,
        );
      }
      await this.barrier();
      objects = await current();
      if (objects.some((object) => object?.sealed?.id === erased.sealed?.id))
        throw new SealedValueMissing(`the sealed values of ${erased.metadata.name} are missing`);
    }
  }

  /** Runs the decider until it has all that it needs. */
  private async run<Result>(decider: Decider<Result>, prepared: Prepared) {
    const { cursor } = this.view;
    const reader = new SpeculativeReader(this.snapshot(), this.view);
    for (;;) {
      const uow = new UnitOfWork(this.owner, cursor, reader, this.sealedValues, prepared);
      const outcome = outcomeOf((): Result => asDecider(() => decider(uow)));
      if (reader.hasUnloadedReads && !(await reader.verify())) prepared.discard();
      else if (prepared.isIncomplete) await prepared.complete();
      else {
        const result = outcome();
        if (result instanceof Promise) throw new Error('a decider must be synchronous');
        return { uow, result };
      }
    }
  }

  private async follow(events: PosternEvent[]): Promise<PosternEvent[]> {
    if (events.length === 0) return events;
    this.follower.offer(events);
    // The events are stored, so a failure to read them back is not the caller's concern.
    if (this.view.position < (events.at(-1)?.data.position ?? 0)) await this.barrier().catch(() => undefined);
    return events;
  }
}
