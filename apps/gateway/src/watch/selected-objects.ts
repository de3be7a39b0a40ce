import type { ApiObject, Kind } from '@postern/api';
import type { AppliedEvent } from '@postern/event-store';
import type { CallersLog } from '../reading/past-view.js';
import { eventsOf, type WatchEvent } from './watch-event.js';
import type { WatchSource } from './watch-source.js';

export interface Watched {
  stored: Kind;
  namespace?: string;
  selects: (stored: ApiObject) => boolean;
}

/** The source of a watch whose selection depends on the objects alone. */
export class SelectedObjects implements WatchSource {
  private readonly start: number;

  constructor(
    private readonly log: CallersLog,
    private readonly watched: Watched,
  ) {
    this.start = log.view.position;
  }

  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    const { stored, namespace } = this.watched;
    const { replay, share } = this.log;
    for await (const page of replay.pages(
      { kinds: [stored.kind], namespace, after, upTo: this.start },
      share,
    ))
      yield this.next(page);
  }

  next(changes: readonly AppliedEvent[]): WatchEvent[] {
    return changes.flatMap((change) => eventsOf(change, this.watched.selects));
  }
}
