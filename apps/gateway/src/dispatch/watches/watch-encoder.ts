import { Injectable } from '@nestjs/common';
import { servedAs } from '@postern/api';
import type { AuthorizedRead } from '../../request/call.js';
import { Chunker, type SecretFields } from '../reads/chunker.js';
import { converterOf, showsSecrets } from '../reads/conversions.js';
import { ObjectSerializer } from '../reads/object-serializer.js';
import { SecretFetcher } from '../reads/secret-fetcher.js';
import { SecretEvents } from './secret-events.js';
import type { WatchEvent } from './watch-event.js';

/** Turns a watch's events into the JSON that is sent, a few at a time. */
@Injectable()
export class WatchEncoder {
  constructor(
    private readonly chunker: Chunker,
    private readonly secrets: SecretFetcher,
    private readonly serializer: ObjectSerializer,
  ) {}

  async *encode(watch: AuthorizedRead, batches: AsyncIterable<WatchEvent[]>): AsyncGenerator<string[]> {
    const secretEvents = new SecretEvents();
    for await (const events of batches) yield* this.encodeBatch(watch, secretEvents, events.splice(0));
  }

  private async *encodeBatch(watch: AuthorizedRead, secretEvents: SecretEvents, events: WatchEvent[]) {
    const stored = events.map(({ object }) => object);
    const secrets: SecretFields = {
      isNeeded: (_, index) =>
        showsSecrets(watch.kind, watch.request.conversion) && events[index]?.type !== 'DELETED',
      fetch: (sealed) => this.secrets.fetch(watch, sealed),
    };
    for await (const { from, objects } of this.chunker.split(watch, stored, secrets)) {
      yield events
        .slice(from, from + objects.length)
        .flatMap((event, at) => secretEvents.with(event, objects[at] ?? null) ?? [])
        .map((event) => `{"type":"${event.type}","object":${this.objectOf(watch, event)}}`);
    }
  }

  private objectOf({ kind, request: { conversion } }: AuthorizedRead, { type, object }: WatchEvent): string {
    const converter = conversion && converterOf(kind, conversion);
    if (type === 'BOOKMARK') return JSON.stringify(converter?.bookmark(object) ?? object);
    return converter
      ? JSON.stringify(converter.single(servedAs(kind, object)))
      : this.serializer.serialize(object, kind);
  }
}
