import { Injectable } from '@nestjs/common';
import { parseSelection, Project, servedAs, storedKindOf, UserOAuthAccessToken } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import { LogReplay, View } from '@postern/event-store';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import { tooNew } from '../reading/past-view.js';
import { ProjectLifetimes } from '../reading/project-lifetimes.js';
import { Revealer } from '../reading/revealer.js';
import { isListedFor } from '../reading/visibility.js';
import type { ApiRequest } from '../requests/api-request.js';
import { ChangeFeed } from './change-feed.js';
import { SecretEvents } from './secret-events.js';
import { SelectedObjects } from './selected-objects.js';
import type { Subscription } from './subscription.js';
import { VisibleProjects } from './visible-projects.js';
import { asAdded, bookmark, type WatchEvent } from './watch-event.js';
import type { WatchOptions } from './watch-options.js';
import type { WatchSource } from './watch-source.js';

const BOOKMARK_INTERVAL_MS = 30_000;
const EVENTS_PER_BATCH = 50;
const INITIAL_EVENTS_END = { 'k8s.io/initial-events-end': 'true' };

export interface WatchRequest {
  caller: Caller;
  kind: Kind;
  request: ApiRequest;
  options: WatchOptions;
  /** Authenticates and authorizes the request again, behind the read barrier. */
  readmit: () => Promise<Caller>;
}

export interface Watch {
  /** Whoever opens a watch must end this. */
  subscription: Subscription;
  /** Throws what ends the watch, unless that is only its time. */
  batches: AsyncIterable<WatchEvent[]>;
}

/** Opens watches, whatever carries them. */
@Injectable()
export class Watches {
  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly feed: ChangeFeed,
    private readonly access: Access,
    private readonly revealer: Revealer,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  open(watch: WatchRequest): Watch {
    const { caller, kind, request, options } = watch;
    const source = this.sourceFor(watch);
    const existing = options.initialEvents ? source.existing() : [];
    const kinds = kind.storage.type === 'absent' ? [] : [storedKindOf(kind).kind];
    const subscription = this.feed.subscribe(caller, { kinds, namespace: request.namespace });
    const timer = setTimeout(() => subscription.end(), options.timeoutMs);
    void subscription.finished.then(() => clearTimeout(timer));
    return { subscription, batches: this.served(watch, follow(watch, subscription, source, existing)) };
  }

  private sourceFor({ caller: { user }, kind, request }: WatchRequest): WatchSource {
    const { view, replay, access } = this;
    const { matches } = parseSelection(kind, request);
    const selects = (stored: ApiObject) =>
      (request.name === undefined || stored.metadata.name === request.name) &&
      (kind !== UserOAuthAccessToken || isListedFor(view, access.policy(), user, kind, stored)) &&
      matches(servedAs(kind, stored));
    if (kind === Project) return new VisibleProjects(view, replay, access.policy, user, selects);
    return new SelectedObjects(view, replay, {
      stored: storedKindOf(kind),
      namespace: request.namespace,
      selects,
    });
  }

  /** Stored objects as the watcher's kind shows them, a few at a time. */
  private async *served(
    { caller, kind, request, options }: WatchRequest,
    batches: AsyncIterable<WatchEvent[]>,
  ) {
    const { initialEvents, resourceVersion } = options;
    if (resourceVersion && !initialEvents)
      await this.lifetimes.requireReach(caller.user, request, resourceVersion);
    const needsSecrets = !request.table || request.table.includeObject === 'Object';
    const secrets = new SecretEvents((objects) =>
      this.revealer.reveal({ ...caller, position: this.view.position }, storedKindOf(kind), objects),
    );
    for await (const batch of batches) {
      for (let from = 0; from < batch.length; from += EVENTS_PER_BATCH) {
        const part = batch.slice(from, from + EVENTS_PER_BATCH);
        const events = needsSecrets ? await secrets.reveal(part) : part;
        yield events.map(({ type, object }) => ({
          type,
          object: type === 'BOOKMARK' ? object : servedAs(kind, object),
        }));
      }
    }
  }
}

/** Nothing that happened after the caller was admitted is sent before they have been admitted again. */
async function* follow(
  { kind, options, readmit }: WatchRequest,
  subscription: Subscription,
  source: WatchSource,
  existing: ApiObject[],
): AsyncGenerator<WatchEvent[]> {
  const { start } = subscription;
  const { resourceVersion = start, initialEvents, bookmarks } = options;
  if (resourceVersion > start) throw tooNew(resourceVersion, start);
  // Emptied, so that a long watch does not keep the objects alive.
  yield asAdded(existing.splice(0));
  if (options.marksInitialEvents) yield [bookmark(kind, start, INITIAL_EVENTS_END)];
  for await (const events of source.since(initialEvents ? start : resourceVersion)) {
    if (subscription.ended) break;
    await readmit();
    yield events;
  }

  let sentUpTo: number | undefined;
  let bookmarkedAt = performance.now();
  const rounds = subscription.rounds(readmit, ({ caller, changes, position }) => ({
    events: source.next(changes, caller.user),
    position,
  }));
  for await (const { events, position } of rounds) {
    yield events;
    sentUpTo = position;
    if (!bookmarks || performance.now() < bookmarkedAt + BOOKMARK_INTERVAL_MS) continue;
    bookmarkedAt = performance.now();
    yield [bookmark(kind, position)];
  }
  if (bookmarks && sentUpTo !== undefined) yield [bookmark(kind, sentUpTo)];
}
