import { Injectable } from '@nestjs/common';
import { parseSelection, Project } from '@postern/api';
import type { Kind } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { EventStore, LogReplay, OLDEST_FIRST, View } from '@postern/event-store';
import { POLICY_INDEX } from '@postern/resources';
import { Access } from '../access/access.js';
import { Parts } from '../reading/parts.js';
import { ProjectLifetimes } from '../reading/project-lifetimes.js';
import { Selections, type Selection } from '../reading/selection.js';
import { tooNew } from '../reading/versions.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { ChangeFeed } from './change-feed.js';
import { SelectedObjects } from './selected-objects.js';
import type { Stream } from './stream.js';
import type { Subscription } from './subscription.js';
import { Transitions } from './transitions.js';
import { VisibleProjects } from './visible-projects.js';
import { added, bookmark, type WatchEvent } from './watch-event.js';
import { WatchMessages } from './watch-messages.js';
import type { WatchOptions } from './watch-options.js';
import type { WatchSource } from './watch-source.js';

const BOOKMARK_INTERVAL_MS = 30_000;

const INITIAL_EVENTS_END = { 'k8s.io/initial-events-end': 'true' };

export interface WatchRequest {
  /** Its `readmit` must authorize the request again. */
  call: Call;
  kind: Kind;
  request: ApiRequest;
  options: WatchOptions;
}

/** For a kind that Postern does not store. */
const NO_EVENTS: WatchSource = { since: () => [], next: () => [] };

/** Opens watches, whatever carries them. */
@Injectable()
export class Watches {
  /** Moves whenever a role or a binding changes. */
  private policyVersion = 0;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly transitions: Transitions,
    private readonly feed: ChangeFeed,
    private readonly access: Access,
    private readonly selections: Selections,
    private readonly parts: Parts,
    private readonly messages: WatchMessages,
    private readonly lifetimes: ProjectLifetimes,
  ) {
    const isOfPolicy = ({ data }: PosternEvent) =>
      POLICY_INDEX.kinds.some(({ kind }) => kind === data.object.kind);
    view.subscribe({
      applied: (events) => events.some(isOfPolicy) && this.policyVersion++,
      replaced: () => this.policyVersion++,
    });
  }

  open(watch: WatchRequest): Stream<string> {
    const { call, kind, request, options } = watch;
    const isStored = kind.storage.type !== 'absent';
    if (!isStored) parseSelection(kind, request);
    const selection = isStored ? this.selections.of(call, kind, request) : undefined;
    const source = selection ? this.sourceFor(watch, selection) : NO_EVENTS;
    const kinds = selection ? [selection.stored.kind] : [];
    const subscription = this.feed.subscribe(call.share, { kinds, namespace: request.namespace });
    const timer = setTimeout(() => subscription.end(), options.timeoutMs);
    void subscription.finished.then(() => clearTimeout(timer));
    const past = options.initialEvents
      ? this.initialEvents(watch, subscription, selection)
      : this.missedEvents(watch, subscription, source);
    return { subscription, messages: this.messages.of(watch, follow(watch, subscription, source, past)) };
  }

  private sourceFor({ call, kind, request }: WatchRequest, selection: Selection): WatchSource {
    const { store, view, replay, transitions } = this;
    const log = { store, view, replay, transitions, share: call.share };
    if (kind !== Project) return new SelectedObjects(log, selection, request);
    return new VisibleProjects(
      {
        ...log,
        policy: { current: this.access.policy, version: () => this.policyVersion },
        load: (snapshot, references) =>
          this.parts.load(call, { stored: selection.stored, snapshot }, references),
      },
      selection,
      call.caller.user,
    );
  }

  /** Oldest first, so that a watcher who is cut off among them can resume from the last one. */
  private async *initialEvents(
    { call, kind, options }: WatchRequest,
    { start }: Subscription,
    selection: Selection | undefined,
  ): AsyncGenerator<WatchEvent[]> {
    const { resourceVersion = start } = options;
    if (resourceVersion > start) throw tooNew(resourceVersion, start);
    if (selection) {
      for await (const objects of this.parts.load(call, selection, selection.scan({ order: OLDEST_FIRST })))
        yield objects.map(added);
    }
    if (options.marksInitialEvents) yield [bookmark(kind, start, INITIAL_EVENTS_END)];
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
    yield* events;
    sentUpTo = position;
    if (!bookmarks || performance.now() < bookmarkedAt + BOOKMARK_INTERVAL_MS) continue;
    bookmarkedAt = performance.now();
    yield [bookmark(kind, position)];
  }
  if (bookmarks && sentUpTo !== undefined) yield [bookmark(kind, sentUpTo)];
}
