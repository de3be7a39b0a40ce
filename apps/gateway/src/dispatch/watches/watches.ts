import { Injectable } from '@nestjs/common';
import { parseSelection, Project } from '@postern/api';
import { LogReplay, OLDEST_FIRST, View } from '@postern/event-store';
import type { AuthorizedRead } from '../../request/call.js';
import { PolicyEvaluator } from '../../storage/policy-evaluator.js';
import { Chunker } from '../reads/chunker.js';
import { ProjectLifetimes } from '../reads/project-lifetimes.js';
import { SelectionFactory, type Selection } from '../reads/selection.js';
import { tooNew } from '../reads/version-errors.js';
import { ChangeFeed } from './change-feed.js';
import { SelectedObjects } from './selected-objects.js';
import type { Stream, Subscription } from './subscription.js';
import { TransitionCache } from './transition-cache.js';
import { VisibleProjects } from './visible-projects.js';
import { WatchEncoder } from './watch-encoder.js';
import { added, bookmark, type WatchEvent } from './watch-event.js';
import type { WatchSource } from './watch-source.js';

const BOOKMARK_INTERVAL_MS = 30_000;

const INITIAL_EVENTS_END = { 'k8s.io/initial-events-end': 'true' };

export interface WatchOptions {
  /** Whether it begins with the objects that exist. If bookmarks are allowed, one shows where those end. */
  initialEvents: boolean;
  /** The watcher has seen the log up to here. */
  resourceVersion?: number;
  bookmarks: boolean;
  timeoutMs: number;
}

interface WatchRequest extends AuthorizedRead {
  options: WatchOptions;
}

/** For a kind that Postern does not store. */
const NO_EVENTS: WatchSource = { since: () => [], next: () => [] };

/** Opens watches, for any transport. */
@Injectable()
export class Watches {
  constructor(
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly transitions: TransitionCache,
    private readonly feed: ChangeFeed,
    private readonly evaluator: PolicyEvaluator,
    private readonly selections: SelectionFactory,
    private readonly chunker: Chunker,
    private readonly encoder: WatchEncoder,
    private readonly lifetimes: ProjectLifetimes,
  ) {}

  open(watch: WatchRequest): Stream<string> {
    const { share, kind, request, options } = watch;
    const isStored = kind.storage.type !== 'absent';
    if (!isStored) parseSelection(kind, request);
    const selection = isStored ? this.selections.create(watch) : undefined;
    const source = selection ? this.sourceFor(watch, selection) : NO_EVENTS;
    const kinds = selection ? [selection.stored.kind] : [];
    const subscription = this.feed.subscribe(share, { kinds, namespace: request.namespace });
    const timer = setTimeout(() => subscription.end(), options.timeoutMs);
    void subscription.finished.then(() => clearTimeout(timer));
    const past = options.initialEvents
      ? this.initialEvents(watch, subscription, selection)
      : this.missedEvents(watch, subscription, source);
    return { subscription, messages: this.encoder.encode(watch, follow(watch, subscription, source, past)) };
  }

  private sourceFor(watch: WatchRequest, selection: Selection): WatchSource {
    const { view, replay, transitions, evaluator, chunker } = this;
    const Source = watch.kind === Project ? VisibleProjects : SelectedObjects;
    return new Source({ view, replay, transitions, evaluator, chunker, watch }, selection);
  }

  /** Oldest first, so that a watcher who is cut off among them can resume from the last one. */
  private async *initialEvents(watch: WatchRequest, { start }: Subscription, selection?: Selection) {
    const { kind, options } = watch;
    const { resourceVersion = start } = options;
    if (resourceVersion > start) throw tooNew(resourceVersion, start);
    const existing =
      selection && this.chunker.load(watch, selection, selection.scan({ order: OLDEST_FIRST }));
    for await (const objects of existing ?? []) yield objects.map(added);
    if (options.bookmarks) yield [bookmark(kind, start, INITIAL_EVENTS_END)];
  }

  private async *missedEvents(watch: WatchRequest, subscription: Subscription, source: WatchSource) {
    const { start } = subscription;
    const { resourceVersion } = watch.options;
    if (resourceVersion === undefined) return;
    await this.lifetimes.requireWithinLifetime(watch, resourceVersion);
    if (resourceVersion > start) throw tooNew(resourceVersion, start);
    for await (const events of source.since(resourceVersion)) {
      if (subscription.ended) break;
      await watch.revalidate();
      yield events;
    }
  }
}

/** A change is sent only after the caller has been authenticated and authorized at its position or later. */
async function* follow(
  { revalidate, kind, options: { bookmarks } }: WatchRequest,
  subscription: Subscription,
  source: WatchSource,
  past: AsyncIterable<WatchEvent[]>,
): AsyncGenerator<WatchEvent[]> {
  yield* past;
  let sentUpTo: number | undefined;
  let bookmarkedAt = performance.now();
  const rounds = subscription.rounds(revalidate, ({ caller, changes, position }) => ({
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
