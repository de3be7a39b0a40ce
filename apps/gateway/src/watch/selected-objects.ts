import type { ApiObject, Kind } from '@postern/api';
import type { AppliedEvent, LogReplay, View } from '@postern/event-store';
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
    private readonly view: View,
    private readonly replay: LogReplay,
    private readonly watched: Watched,
  ) {
    this.start = view.position;
  }

  existing(): ApiObject[] {
    const { stored, namespace, selects } = this.watched;
    return stored.storage.type === 'absent' ? [] : this.view.list(stored, namespace).filter(selects);
  }

  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    const { stored, namespace } = this.watched;
    for await (const page of this.replay.pages({ kinds: [stored.kind], namespace, after, upTo: this.start }))
      yield this.next(page);
  }

  next(changes: readonly AppliedEvent[]): WatchEvent[] {
    return changes.flatMap((change) => eventsOf(change, this.watched.selects));
  }
}
