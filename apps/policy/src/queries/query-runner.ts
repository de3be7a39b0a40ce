import { Injectable } from '@nestjs/common';
import { type Kind, parseServiceAccountUserName, unavailable } from '@postern/api';
import { Database, type Queryable } from '@postern/database';
import { EventStore, Projection, Projector, View } from '@postern/event-store';
import type { InMemoryObjects, Snapshot } from '@postern/event-store';
import { ConcurrencyLimiter, timeSlices } from '@postern/flow-control';
import type { Policy, User } from '@postern/rbac';
import PQueue from 'p-queue';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { LogReader } from './log-reader.js';
import { PastEvents } from './past-events.js';
import { QueryCaller } from './query-caller.js';

/** The other connections of the pool stay free for writes. */
const CONCURRENT_STATEMENTS = 1;
/** The gateway's request has timed out by then. */
const TIMEOUT_MS = 15_000;

export type ReviewContext = { policy: Policy; caller: User; now: number };

/** What a query reads. The state stays as it was at `position`, however long the query takes. */
export interface QueryContext {
  caller: QueryCaller;
  view: InMemoryObjects;
  snapshot: Snapshot;
  policy: Policy;
  position: number;
  now: number;
  past: PastEvents;
  /** Runs statements on the service's own tables, in turn with those of the other queries. */
  database: Queryable;
  /** Yields the thread if the time slice is over. Call it between any two steps that may be long. */
  pause: () => Promise<void>;
}

/** A project's service accounts have one fair share, because its admins can create any number of them. */
function shareOf({ name }: User) {
  const project = parseServiceAccountUserName(name)?.namespace;
  return { caller: name, group: project === undefined ? `user:${name}` : `project:${project}` };
}

/** Runs reviews, explanations, history and what-if, sharing the thread and the database fairly among callers. */
@Injectable()
export class QueryRunner {
  private readonly running = new ConcurrencyLimiter({
    name: 'questions',
    perCaller: { running: 2, waiting: 500 },
    total: { running: 6, waiting: 2_000 },
    maxWaitMs: 10_000,
  });
  /** Each query has one SQL statement here at a time, so it waits for at most one of each other query. */
  private readonly sqlQueue = new PQueue({ concurrency: CONCURRENT_STATEMENTS });

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly projection: Projection,
    private readonly projector: Projector,
    private readonly current: CurrentPolicy,
    private readonly database: Database,
  ) {}

  /** Runs a review, which takes one step and reads only the current policy. */
  async review<T>(caller: User, evaluate: (context: ReviewContext) => T): Promise<T> {
    await timeSlices.next(shareOf(caller));
    return evaluate({ policy: this.current.get(), caller, now: Date.now() });
  }

  run<T>(kind: Kind, user: User, execute: (context: QueryContext) => Promise<T>): Promise<T> {
    const share = shareOf(user);
    const deadline = Date.now() + TIMEOUT_MS;
    return this.running.run(share.group, async () => {
      await timeSlices.next(share);
      const live = this.current.get();
      const pause = async () => {
        if (timeSlices.isOver()) await timeSlices.next(share);
        if (this.current.get() !== live) throw unavailable('the policy was reloaded; try again');
        if (Date.now() > deadline) throw unavailable('the query takes too long; request less at a time');
      };
      const [position, now] = [this.view.position, Date.now()];
      const query: Queryable['query'] = (text, values) =>
        this.sqlQueue.add(() => this.database.query(text, values), { throwOnTimeout: true });
      // The history tables lag behind the log.
      let reached: Promise<void> | undefined;
      const log = new LogReader(
        (text, values) => (reached ??= this.projector.waitFor(position)).then(() => query(text, values)),
        pause,
      );
      const past = new PastEvents(log, this.projection);
      const snapshot = this.store.snapshot().through({ query });
      return this.view.withSnapshot((view) =>
        live.withSnapshot((policy) => {
          const caller = new QueryCaller(policy, user, kind, now);
          return execute({ caller, view, snapshot, policy, position, now, past, database: { query }, pause });
        }),
      );
    });
  }
}
