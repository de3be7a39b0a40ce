import { Injectable } from '@nestjs/common';
import { type Kind, parseServiceAccountUserName, unavailable } from '@postern/api';
import {
  Database,
  EventStore,
  Projection,
  Projector,
  View,
  type HeldObjects,
  type Queryable,
  type Snapshot,
} from '@postern/event-store';
import type { Policy, User } from '@postern/rbac';
import { ConcurrencyLimiter, timeSlices } from '@postern/runtime';
import PQueue from 'p-queue';
import { LogReader } from './log-reader.js';
import { PastEvents } from './past-events.js';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { Asker } from './asker.js';

/** The other connections of the pool stay free for writes. */
const CONCURRENT_QUERIES = 1;
/** The gateway has stopped waiting for the answer by then. */
const ABANDON_AFTER_MS = 15_000;

/** What one question is answered from. The state stays as it was at `position`, however long the answer takes. */
export interface QuestionContext {
  asker: Asker;
  view: HeldObjects;
  snapshot: Snapshot;
  policy: Policy;
  position: number;
  now: number;
  past: PastEvents;
  /** Lets other work use the thread, if it is time to. Call it between any two steps that may be long. */
  pause: () => Promise<void>;
}

/** A project's accounts count together, since its admins can make any number of them. */
function shareOf({ name }: User) {
  const project = parseServiceAccountUserName(name)?.namespace;
  return { caller: name, group: project === undefined ? `user:${name}` : `project:${project}` };
}

/** Runs questions so that callers take turns, at the thread and at the database. */
@Injectable()
export class Questions {
  private readonly running = new ConcurrencyLimiter({
    name: 'questions',
    perCaller: { running: 2, waiting: 500 },
    total: { running: 6, waiting: 2_000 },
    maxWaitMs: 10_000,
  });
  /** A question has one query here at a time, so none waits for more than one query of each other question. */
  private readonly queries = new PQueue({ concurrency: CONCURRENT_QUERIES });

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly projection: Projection,
    private readonly projector: Projector,
    private readonly current: CurrentPolicy,
    private readonly database: Database,
  ) {}

  /** For an answer that takes one step. */
  async answerAtOnce<T>(user: User, answer: (policy: Policy) => T): Promise<T> {
    await timeSlices.next(shareOf(user));
    return answer(this.current.get());
  }

  answer<T>(kind: Kind, user: User, answer: (context: QuestionContext) => Promise<T>): Promise<T> {
    const share = shareOf(user);
    const deadline = Date.now() + ABANDON_AFTER_MS;
    return this.running.run(share.group, async () => {
      await timeSlices.next(share);
      const live = this.current.get();
      const pause = async () => {
        if (timeSlices.isOver()) await timeSlices.next(share);
        if (this.current.get() !== live) throw unavailable('the policy was reloaded; ask again');
        if (Date.now() > deadline) throw unavailable('the answer takes too long; ask for less at a time');
      };
      const [position, now] = [this.view.position, Date.now()];
      const query: Queryable['query'] = (text, values) =>
        this.queries.add(() => this.database.query(text, values), { throwOnTimeout: true });
      // The history tables trail the log.
      let reached: Promise<void> | undefined;
      const log = new LogReader(
        (text, values) => (reached ??= this.projector.reach(position)).then(() => query(text, values)),
        pause,
      );
      const past = new PastEvents(log, this.projection);
      const snapshot = this.store.snapshot().through({ query });
      return this.view.withSnapshot((view) =>
        live.withSnapshot((policy) => {
          const asker = new Asker(policy, user, kind, now);
          return answer({ asker, view, snapshot, policy, position, now, past, pause });
        }),
      );
    });
  }
}
