import type { PosternEvent } from '@postern/contracts';
import type { Selection } from '../reads/selection.js';
import { eventsOf, type WatchEvent } from './watch-event.js';
import type { SourceContext, WatchSource } from './watch-source.js';

/** The source of a watch whose selection depends on the objects alone. */
export class SelectedObjects implements WatchSource {
  constructor(
    private readonly context: SourceContext,
    private readonly selection: Selection,
  ) {}

  async *since(after: number): AsyncGenerator<WatchEvent[]> {
    const { stored, snapshot } = this.selection;
    const query = await this.selection.query();
    const range = { kinds: [stored.kind], namespace: query.namespace, after, upTo: snapshot.at.position };
    for await (const page of this.context.replay.pages(range, this.context.watch.share))
      yield page.flatMap((transition) => eventsOf(transition, query.matches));
  }

  async *next(changes: PosternEvent[]): AsyncGenerator<WatchEvent[]> {
    if (changes.length === 0) return;
    const { matches } = await this.selection.query();
    const { labelSelector, fieldSelector } = this.context.watch.request;
    const events: WatchEvent[] = [];
    for (const event of changes.splice(0)) {
      if (event.data.change !== 'updated') events.push(...eventsOf({ event, previous: undefined }, matches));
      // Only a selector can gain or lose an object by an update.
      else if (!labelSelector && !fieldSelector)
        events.push(...eventsOf({ event, previous: event.data.object }, matches));
      else yield [...events.splice(0), ...eventsOf(await this.context.transitions.of(event), matches)];
    }
    yield events;
  }
}
