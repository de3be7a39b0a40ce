import { Injectable } from '@nestjs/common';
import { servedAs, toTable, type Kind } from '@postern/api';
import { Parts, type Secrets } from '../reading/parts.js';
import { needsSecrets, Revealer } from '../reading/revealer.js';
import { ServedJson } from '../reading/served-json.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { SecretEvents } from './secret-events.js';
import type { WatchEvent } from './watch-event.js';

interface Watched {
  call: Call;
  kind: Kind;
  request: ApiRequest;
}

/** Turns a watch's events into the JSON that is sent, a few at a time. */
@Injectable()
export class WatchMessages {
  constructor(
    private readonly parts: Parts,
    private readonly revealer: Revealer,
    private readonly json: ServedJson,
  ) {}

  async *of(watch: Watched, batches: AsyncIterable<WatchEvent[]>): AsyncGenerator<string[]> {
    const secretEvents = new SecretEvents();
    for await (const events of batches) yield* this.ofBatch(watch, secretEvents, events.splice(0));
  }

  private async *ofBatch({ call, kind, request }: Watched, secretEvents: SecretEvents, events: WatchEvent[]) {
    const stored = events.map(({ object }) => object);
    const secrets: Secrets = {
      isNeeded: (_, index) => needsSecrets(request) && events[index]?.type !== 'DELETED',
      reveal: (sealed) => this.revealer.reveal(call, kind, sealed),
    };
    for await (const { from, objects } of this.parts.of(call, stored, secrets)) {
      yield events
        .slice(from, from + objects.length)
        .flatMap((event, at) => secretEvents.with(event, objects[at] ?? null) ?? [])
        .map((event) => `{"type":"${event.type}","object":${this.objectOf(kind, event, request)}}`);
    }
  }

  private objectOf(kind: Kind, { type, object }: WatchEvent, { table }: ApiRequest): string {
    if (!table) return type === 'BOOKMARK' ? JSON.stringify(object) : this.json.of(object, kind);
    const metadata = { resourceVersion: object.metadata.resourceVersion };
    const rows = type === 'BOOKMARK' ? [] : [servedAs(kind, object)];
    return JSON.stringify(toTable(kind, rows, { ...table, now: Date.now(), metadata }));
  }
}
