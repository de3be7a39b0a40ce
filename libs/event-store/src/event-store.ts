import { StatusError, unavailable, type ApiObject, type Kind } from '@postern/api';
import { staleAuthorization, type ObjectName, type Origin, type PosternEvent } from '@postern/contracts';
import { Change } from './deciding/change.js';
import { Prepared } from './deciding/prepared.js';
import { SealedValueMissing } from './deciding/sealing.js';
import type { Appender, AppendResult, LockedAppend } from './log/appender.js';
import type { SealedValues } from './sealed/sealed-values.js';
import { withSecretFields } from './sealed/secret-fields.js';
import { asDecider } from './view/decider-guard.js';
import type { Follower } from './view/follower.js';
import type { View } from './view/view.js';

/** Well within the time for which an asker waits. */
const RETRY_FOR_MS = 8_000;
/** After so many conflicts a decision is made under the log's lock, or others' writes could hold up a revocation. */
const OPTIMISTIC_ATTEMPTS = 3;

/**
 * Decides a write. It cannot wait, and the view refuses to be read while it runs,
 * so all that it learns goes through `change`, and into the append's read set.
 */
export type Decider<Result> = (change: Change) => Result extends PromiseLike<unknown> ? never : Result;

export interface Decided<Result> {
  result: Result;
  /** Empty if nothing changed, and in a dry run. */
  events: PosternEvent[];
}

interface Attempt<Result> {
  result: Result;
  events: AppendResult;
  asksOthers: boolean;
}

/** How a service reads current state and changes it. */
export class EventStore {
  constructor(
    private readonly owner: string,
    private readonly view: View,
    private readonly follower: Follower,
    private readonly appender: Appender,
    private readonly sealedValues: SealedValues,
  ) {}

  /** The read barrier. Every listener that grants anything passes it, for every request. Throws 503. */
  barrier(): Promise<void> {
    return this.follower.catchUp();
  }

  /** Catches up with a listener that has passed the barrier at `position`. */
  async reach(position: number): Promise<void> {
    // An equal position proves nothing after a failover, and only the log can say whether there was one.
    await this.barrier();
    if (this.view.position < position)
      throw unavailable('the log has been replaced by an earlier one; try again');
  }

  /**
   * Runs `decider` and appends what it wrote. On a conflict it runs again, on newer state,
   * so it must have no other effect. When this resolves, the view has the events.
   */
  async decide<Result>(
    origin: Origin,
    decider: Decider<Result>,
    { dryRun = false }: { dryRun?: boolean } = {},
  ): Promise<Decided<Result>> {
    const deadline = Date.now() + RETRY_FOR_MS;
    const prepared = new Prepared();
    const attempt = async (store: LockedAppend): Promise<Attempt<Result>> => {
      const { change, result } = await this.run(decider, prepared);
      const append = await change.toAppend(origin);
      const events = dryRun || append.events.length === 0 ? [] : await store(append);
      return { result, events, asksOthers: change.asksOthers };
    };
    let conflicts = 0;
    do {
      const { position } = this.view;
      try {
        const { result, events, asksOthers } = await (conflicts < OPTIMISTIC_ATTEMPTS
          ? attempt((append) => this.appender.append(append))
          : this.appender.exclusively((store) => this.barrier().then(() => attempt(store))));
        if (events === 'stale-authorization') throw staleAuthorization();
        if (events !== 'conflict') return { result, events: await this.follow(events) };
        // Every write would wait while another service takes its time.
        if (!asksOthers) conflicts++;
        await this.barrier();
      } catch (error) {
        if (!(error instanceof SealedValueMissing)) throw error;
        await this.barrier();
        if (this.view.position === position) throw error;
      }
    } while (Date.now() < deadline);
    throw new StatusError('Conflict', 'too many other changes got in the way; try again');
  }

  /** The current objects with their secret fields. Only the kind's owner can open them. */
  async reveal<T extends ApiObject>(kind: Kind<T>, names: readonly ObjectName[]): Promise<(T | undefined)[]> {
    const current = () => names.map(({ name, namespace }) => this.view.get(kind, name, namespace));
    for (let objects = current(); ;) {
      const fields = await this.sealedValues.openAll(objects.flatMap((object) => object?.sealed?.id ?? []));
      const erased = objects.find((object) => object?.sealed && !fields.has(object.sealed.id));
      if (!erased) {
        return objects.map((object) =>
          object?.sealed ? withSecretFields(object, fields.get(object.sealed.id) ?? []) : object,
        );
      }
      await this.barrier();
      objects = current();
      if (objects.includes(erased))
        throw new SealedValueMissing(`the sealed values of ${erased.metadata.name} are missing`);
    }
  }

  /** Runs the decider until it has all that it needs. */
  private async run<Result>(decider: Decider<Result>, prepared: Prepared) {
    for (;;) {
      const change = new Change(this.owner, this.view, this.sealedValues, prepared);
      try {
        const result: Result = asDecider(() => decider(change));
        if (result instanceof Promise) throw new Error('a decider must be synchronous');
        if (!prepared.isIncomplete) return { change, result };
      } catch (error) {
        if (!prepared.isIncomplete) throw error;
      }
      await prepared.complete();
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
