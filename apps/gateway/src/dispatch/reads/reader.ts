import { Injectable } from '@nestjs/common';
import { apiVersionOf, notFound, servedAs, storedKindOf } from '@postern/api';
import { User, type ApiObject, parseSelection } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { EventStore, LogReplay, type Snapshot, MAX_TAIL_EVENTS, View } from '@postern/event-store';
import type { AuthorizedRead } from '../../request/call.js';
import { requireOwnIfPersonal } from '../../storage/personal-objects.js';
import { Chunker, type SecretFields } from './chunker.js';
import { converterOf, showsSecrets } from './conversions.js';
import { currentUser } from './current-user.js';
import { JsonStream, type JsonFragment } from './json-stream.js';
import { ObjectSerializer } from './object-serializer.js';
import { continueToken, pageOf, parseContinueToken } from './paging.js';
import { ProjectLifetimes } from './project-lifetimes.js';
import { SecretFetcher } from './secret-fetcher.js';
import { SelectionFactory } from './selection.js';
import { tooNew, tooOld } from './version-errors.js';

/** How the JSON of a list and of a Table ends. */
const LIST_END = ']}';
/** A shorter list is sent whole, with its length. */
const FRAGMENT_LENGTH = 32 * 1024;

export interface ListPage {
  /** In stored form, a few at a time. */
  items: AsyncIterable<ApiObject[]> | ApiObject[][];
  metadata: { resourceVersion: string; continue?: string };
}

/** Serves an authorized get or list. */
@Injectable()
export class Reader {
  constructor(
    private readonly store: EventStore,
    private readonly replay: LogReplay,
    private readonly view: View,
    private readonly selections: SelectionFactory,
    private readonly lifetimes: ProjectLifetimes,
    private readonly chunker: Chunker,
    private readonly secrets: SecretFetcher,
    private readonly serializer: ObjectSerializer,
  ) {}

  async read(read: AuthorizedRead): Promise<ResourceReply> {
    const snapshot = this.store.snapshot().through(this.replay.connectionOf(read.share));
    const fragments =
      read.request.verb === 'get'
        ? this.objectJson(read, snapshot)
        : this.listJson(read, await this.list(read));
    return { code: 200, body: new JsonStream(fragments) };
  }

  /** Finds one page of a list. */
  async list(read: AuthorizedRead): Promise<ListPage> {
    const { kind, request } = read;
    const { limit, maxBytes, exactVersion, minimumVersion = 0 } = request;
    const from = request.continue ? parseContinueToken(request.continue) : undefined;
    const head = this.view.position;
    const position = from?.position ?? exactVersion ?? head;
    if (minimumVersion > position) throw tooNew(minimumVersion, position);
    const resourceVersion = String(position);
    if (position > head) throw tooNew(position, head);
    if (kind.storage.type === 'absent') {
      parseSelection(kind, request);
      return { items: [], metadata: { resourceVersion } };
    }
    if (position < head - MAX_TAIL_EVENTS) throw tooOld(position);
    const selection = this.selections.create(read, position);
    if (position < head) await this.lifetimes.requireWithinLifetime(read, position);
    const { references, last } = await pageOf(selection.scan, { after: from?.after, limit, maxBytes });
    return {
      items: this.chunker.load(read, selection, references),
      metadata: { resourceVersion, continue: last && continueToken({ position, after: last }) },
    };
  }

  /** The stored object that a request names, if there is one. */
  private async *find(read: AuthorizedRead, snapshot: Snapshot): AsyncGenerator<ApiObject[]> {
    const { caller, kind, request } = read;
    const { name = '', namespace } = request;
    const stored = storedKindOf(kind);

    if (kind.storage.type === 'absent') return;
    if (kind === User && name === '~') {
      yield [await currentUser(snapshot, caller.user)];
      return;
    }
    await requireOwnIfPersonal(this.store, caller.user, kind, name);
    const located = await snapshot.locate(stored, name, namespace);
    if (located) yield* this.chunker.load(read, { stored, snapshot }, [[located]]);
  }

  private async *objectJson(read: AuthorizedRead, snapshot: Snapshot): AsyncGenerator<JsonFragment> {
    const { kind, request } = read;
    const { name = '', conversion, minimumVersion = 0 } = request;
    if (minimumVersion > snapshot.at.position) throw tooNew(minimumVersion, snapshot.at.position);
    for await (const stored of this.find(read, snapshot)) {
      for await (const { objects } of this.chunker.split(read, stored, this.secretsFor(read))) {
        const [object] = objects;
        if (!object) throw notFound(kind, name);
        const text = conversion
          ? JSON.stringify(converterOf(kind, conversion).single(servedAs(kind, object)))
          : this.serializer.serialize(object, kind);
        yield { text, isLast: true };
        return;
      }
    }
    throw notFound(storedKindOf(kind), name);
  }

  private async *listJson(read: AuthorizedRead, { items, metadata }: ListPage): AsyncGenerator<JsonFragment> {
    const { kind, request } = read;
    const converter = request.conversion && converterOf(kind, request.conversion);
    const empty = JSON.stringify(
      converter?.emptyList(metadata) ?? {
        apiVersion: apiVersionOf(kind),
        kind: `${kind.kind}List`,
        metadata,
        items: [],
      },
    );
    const entryOf = (object: ApiObject) =>
      converter
        ? JSON.stringify(converter.entry(servedAs(kind, object)))
        : this.serializer.serialize(object, kind);
    let text = empty.slice(0, -LIST_END.length);
    let entries = 0;
    for await (const stored of items) {
      for await (const { objects } of this.chunker.split(read, stored, this.secretsFor(read))) {
        for (const object of objects) if (object) text += (entries++ > 0 ? ',' : '') + entryOf(object);
        if (text.length < FRAGMENT_LENGTH) continue;
        yield { text, isLast: false };
        text = '';
      }
    }
    yield { text: text + LIST_END, isLast: true };
  }

  private secretsFor(read: AuthorizedRead): SecretFields {
    return {
      isNeeded: () => showsSecrets(read.kind, read.request.conversion),
      fetch: async (stored) => {
        const fetched = await this.secrets.fetch(read, stored);
        const isNewer = (object: ApiObject | null, at: number) =>
          object && object.metadata.resourceVersion !== stored[at]?.metadata.resourceVersion;
        // A client that reads slowly must not be sent what was written after it lost its right.
        if (fetched.some(isNewer)) await read.revalidate();
        return fetched;
      },
    };
  }
}
