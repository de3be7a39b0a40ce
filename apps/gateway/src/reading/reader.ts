import { Injectable } from '@nestjs/common';
import { apiVersionOf, notFound, OAuthAccessToken, servedAs, storedKindOf, toTable } from '@postern/api';
import { User, UserOAuthAccessToken, type ApiObject, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { EventStore, LogReplay, type Snapshot } from '@postern/event-store';
import { tokensOf } from '../oauth/token-owner.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { currentUser } from './current-user.js';
import { Lister, type Listed } from './lister.js';
import { Parts, type Secrets } from './parts.js';
import { JsonPieces, type Piece } from './pieces.js';
import { needsSecrets, Revealer } from './revealer.js';
import { ServedJson } from './served-json.js';

/** How the JSON of a list and of a Table ends. */
const LIST_END = ']}';
/** A shorter list goes out whole, with its length. */
const PIECE_LENGTH = 32 * 1024;

/** Answers an authorized get or list. */
@Injectable()
export class Reader {
  constructor(
    private readonly store: EventStore,
    private readonly replay: LogReplay,
    private readonly lister: Lister,
    private readonly parts: Parts,
    private readonly revealer: Revealer,
    private readonly json: ServedJson,
  ) {}

  /** The call's `readmit` must authorize the request again. */
  async read(call: Call, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const snapshot = this.store.snapshot().through(this.replay.connectionOf(call.share));
    const pieces =
      request.verb === 'get'
        ? this.one(call, kind, request, this.find(call, kind, request, snapshot))
        : this.many(call, kind, request, await this.lister.list(call, kind, request));
    return { code: 200, body: new JsonPieces(pieces) };
  }

  /** Throws a 404 unless the request names one of the caller's own tokens. */
  async requireOwnToken({ caller: { user } }: Call, { name = '' }: ApiRequest): Promise<void> {
    const token = await this.store.get(OAuthAccessToken, name);
    const { userName, userUID } = await tokensOf(this.store, user);
    if (token?.userName !== userName || token.userUID !== userUID) throw notFound(UserOAuthAccessToken, name);
  }

  /** The stored object that a request names, if there is one.  */
  private async *find(
    call: Call,
    kind: Kind,
    request: ApiRequest,
    snapshot: Snapshot,
  ): AsyncGenerator<ApiObject[]> {
    const { name = '', namespace } = request;
    const stored = storedKindOf(kind);

    if (kind.storage.type === 'absent') return;
    if (kind === User && name === '~') {
      yield [await currentUser(snapshot, call.caller.user)];
      return;
    }
    if (kind === UserOAuthAccessToken) await this.requireOwnToken(call, request);
    const located = await snapshot.locate(stored, name, namespace);
    if (located) yield* this.parts.load(call, { stored, snapshot }, [[located]]);
  }

  private async *one(
    call: Call,
    kind: Kind,
    request: ApiRequest,
    found: AsyncIterable<ApiObject[]>,
  ): AsyncGenerator<Piece> {
    const { name = '', table } = request;
    for await (const stored of found) {
      for await (const { objects } of this.parts.of(call, stored, this.secretsFor(call, kind, request))) {
        const [object] = objects;
        if (!object) throw notFound(kind, name);
        const text = table
          ? JSON.stringify(tableOf(kind, servedAs(kind, object), table))
          : this.json.of(object, kind);
        yield { text, isLast: true };
        return;
      }
    }
    throw notFound(storedKindOf(kind), name);
  }

  private async *many(
    call: Call,
    kind: Kind,
    request: ApiRequest,
    { items, metadata }: Listed,
  ): AsyncGenerator<Piece> {
    const table = request.table && { ...request.table, now: Date.now(), metadata };
    const empty = JSON.stringify(
      table
        ? toTable(kind, [], table)
        : { apiVersion: apiVersionOf(kind), kind: `${kind.kind}List`, metadata, items: [] },
    );
    const entryOf = (object: ApiObject) =>
      table
        ? JSON.stringify(toTable(kind, [servedAs(kind, object)], table).rows[0])
        : this.json.of(object, kind);
    let text = empty.slice(0, -LIST_END.length);
    let entries = 0;
    for await (const stored of items) {
      for await (const { objects } of this.parts.of(call, stored, this.secretsFor(call, kind, request))) {
        for (const object of objects) if (object) text += (entries++ > 0 ? ',' : '') + entryOf(object);
        if (text.length < PIECE_LENGTH) continue;
        yield { text, isLast: false };
        text = '';
      }
    }
    yield { text: text + LIST_END, isLast: true };
  }

  private secretsFor(call: Call, kind: Kind, request: ApiRequest): Secrets {
    return {
      isNeeded: () => needsSecrets(request),
      reveal: async (stored) => {
        const revealed = await this.revealer.reveal(call, kind, stored);
        const isNewer = (object: ApiObject | null, at: number) =>
          object && object.metadata.resourceVersion !== stored[at]?.metadata.resourceVersion;
        // A client that reads slowly must not be sent what was written after it lost its right.
        if (revealed.some(isNewer)) await call.readmit();
        return revealed;
      },
    };
  }
}

/** One object, already in the form that `kind` shows. */
export function tableOf(kind: Kind, object: ApiObject, options: NonNullable<ApiRequest['table']>): object {
  const metadata = { resourceVersion: object.metadata.resourceVersion };
  return toTable(kind, [object], { ...options, now: Date.now(), metadata });
}
