import { Injectable } from '@nestjs/common';
import { ClusterRole, ClusterRoleBinding, Project, Role, RoleBinding, storedKindOf } from '@postern/api';
import { UserOAuthAccessToken, type ApiObject, type Kind } from '@postern/api';
import { LogReplay, View } from '@postern/event-store';
import { timeSlices } from '@postern/runtime';
import { Access } from '../access/access.js';
import { tooNew } from '../reading/past-view.js';
import { ProjectLifetimes } from '../reading/project-lifetimes.js';
import { selectionOf } from '../reading/selecting.js';
import { isListedFor, listedFor } from '../reading/visibility.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { ChangeFeed } from './change-feed.js';
import { SelectedObjects } from './selected-objects.js';
import type { Stream } from './stream.js';
import type { Subscription } from './subscription.js';
import { VisibleProjects } from './visible-projects.js';
import { added, bookmark, oldestFirst, type WatchEvent } from './watch-event.js';
import { WatchMessages } from './watch-messages.js';
import type { WatchOptions } from './watch-options.js';
import type { WatchSource } from './watch-source.js';

const BOOKMARK_INTERVAL_MS = 30_000;
const INITIAL_EVENTS_PER_BATCH = 1_000;
const INITIAL_EVENTS_END = { 'k8s.io/initial-events-end': 'true' };

export interface WatchRequest {
  /** Its `readmit` must authorize the request again. */
  call: Call;
  kind: Kind;
  request: ApiRequest;
  options: WatchOptions;
}

type Selects = (stored: ApiObject) => boolean;

/** Opens watches, whatever carries them. */
@Injectable()
export class Watches {
  /** Moves whenever a role or a binding changes. */
  private readonly policyVersion: () => { changes: number };

  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly feed: ChangeFeed,
    private readonly access: Access,
    private readonly messages: WatchMessages,
    private readonly lifetimes: ProjectLifetimes,
  ) {
    const kinds: Kind[] = [Role, ClusterRole, RoleBinding, ClusterRoleBinding];
    const counter = { changes: 0, put: () => counter.changes++, remove: () => counter.changes++ };
    this.policyVersion = view.derive(kinds, () => counter);
  }

  open(watch: WatchRequest): Stream<string> {
    const { call, kind, request, options } = watch;
    const selects = this.selectsFor(watch);
    const source = this.sourceFor(watch, selects);
    const isStored = kind.storage.type !== 'absent';
    const existing =
      options.initialEvents && isStored
        ? listedFor(this.view, this.access.policy(), call.caller.user, kind, request.namespace)
        : [];
    const kinds = isStored ? [storedKindOf(kind).kind] : [];
    const subscription = this.feed.subscribe(call.share, { kinds, namespace: request.namespace });
    const timer = setTimeout(() => subscription.end(), options.timeoutMs);
    void subscription.finished.then(() => clearTimeout(timer));
    const past = options.initialEvents
      ? initialEvents(watch, subscription, existing, selects)
      : this.missedEvents(watch, subscription, source);
    return { subscription, messages: this.messages.of(watch, follow(watch, subscription, source, past)) };
  }

  private selectsFor({ call, kind, request }: WatchRequest): Selects {
    const { selects } = selectionOf(kind, request);
    return (stored) =>
      (request.name === undefined || stored.metadata.name === request.name) &&
      (kind !== UserOAuthAccessToken ||
        isListedFor(this.view, this.access.policy(), call.caller.user, kind, stored)) &&
      selects(stored);
  }

  private sourceFor({ call, kind, request }: WatchRequest, selects: Selects): WatchSource {
    const { view, replay } = this;
    const log = { view, replay, share: call.share };
    const policy = { current: this.access.policy, version: () => this.policyVersion().changes };
    return kind === Project
      ? new VisibleProjects(log, policy, call.caller.user, selects)
      : new SelectedObjects(log, { stored: storedKindOf(kind), namespace: request.namespace, selects });
  }

  private async *missedEvents(
    { call, request, options }: WatchRequest,
    subscription: Subscription,
    source: WatchSource,
  ) {
    const { start } = subscription;
    const { resourceVersion } = options;
    if (resourceVersion === undefined) return;
    await this.lifetimes.requireReach(call, request, resourceVersion);
    if (resourceVersion > start) throw tooNew(resourceVersion, start);
    for await (const events of source.since(resourceVersion)) {
      if (subscription.ended) break;
      await call.readmit();
      yield events;
    }
  }
}

async function* initialEvents(
  { call, kind, options }: WatchRequest,
  { start }: Subscription,
  existing: ApiObject[],
  selects: Selects,
): AsyncGenerator<WatchEvent[]> {
  const { resourceVersion = start } = options;
  if (resourceVersion > start) throw tooNew(resourceVersion, start);
  // Emptied, so that a long watch does not keep the objects alive.
  const objects = await timeSlices.run(call.share, oldestFirst(existing.splice(0), selects));
  for (let from = 0; from < objects.length; from += INITIAL_EVENTS_PER_BATCH)
    yield objects.slice(from, from + INITIAL_EVENTS_PER_BATCH).map(added);
  if (options.marksInitialEvents) yield [bookmark(kind, start, INITIAL_EVENTS_END)];
}

/** Nothing that happened after the caller was admitted is sent before they have been admitted again. */
async function* follow(
  { call, kind, options: { bookmarks } }: WatchRequest,
  subscription: Subscription,
  source: WatchSource,
  past: AsyncIterable<WatchEvent[]>,
): AsyncGenerator<WatchEvent[]> {
  yield* past;
  let sentUpTo: number | undefined;
  let bookmarkedAt = performance.now();
  const rounds = subscription.rounds(call.readmit, ({ caller, changes, position }) => ({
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
