import { Injectable } from '@nestjs/common';
import { apiVersionOf, notFound, servedAs, storedKindOf, toTable } from '@postern/api';
import { User, UserOAuthAccessToken, type ApiObject, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';
import { currentUser } from './current-user.js';
import { Lister, type Listed } from './lister.js';
import { Parts, type Secrets } from './parts.js';
import { JsonPieces, type Piece } from './pieces.js';
import { needsSecrets, Revealer } from './revealer.js';
import { ServedJson } from './served-json.js';
import { isListedFor } from './visibility.js';

/** How the JSON of a list and of a Table ends. */
const LIST_END = ']}';

/** Answers an authorized get or list from the gateway's view. */
@Injectable()
export class Reader {
  constructor(
    private readonly view: View,
    private readonly access: Access,
    private readonly lister: Lister,
    private readonly parts: Parts,
    private readonly revealer: Revealer,
    private readonly json: ServedJson,
  ) {}

  /** The call's `readmit` must authorize the request again. */
  async read(call: Call, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const pieces =
      request.verb === 'get'
        ? this.one(call, kind, request, this.find(call.caller, kind, request))
        : this.many(call, kind, request, await this.lister.list(call, kind, request));
    return { code: 200, body: new JsonPieces(pieces) };
  }

  /** The stored object that a request names, or a 404. */
  find({ user }: Caller, kind: Kind, { name = '', namespace }: ApiRequest): ApiObject {
    if (kind === User && name === '~') return currentUser(this.view, user);
    const stored =
      kind.storage.type === 'absent' ? undefined : this.view.get(storedKindOf(kind), name, namespace);
    if (
      kind === UserOAuthAccessToken &&
      !(stored && isListedFor(this.view, this.access.policy(), user, kind, stored))
    ) {
      throw notFound(kind, name);
    }
    if (!stored) throw notFound(storedKindOf(kind), name);
    return stored;
  }

  private async *one(call: Call, kind: Kind, request: ApiRequest, stored: ApiObject): AsyncGenerator<Piece> {
    for await (const { objects } of this.parts.of(call, [stored], this.secretsFor(call, kind, request))) {
      const [object] = objects;
      if (!object) throw notFound(kind, stored.metadata.name);
      const text = request.table
        ? JSON.stringify(tableOf(kind, servedAs(kind, object), request.table))
        : this.json.of(object, kind);
      yield { text, isLast: true };
    }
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
    if (items.length === 0) yield { text: empty, isLast: true };
    const entryOf = (object: ApiObject) =>
      table
        ? JSON.stringify(toTable(kind, [servedAs(kind, object)], table).rows[0])
        : this.json.of(object, kind);

    let entries = 0;
    for await (const { from, objects } of this.parts.of(call, items, this.secretsFor(call, kind, request))) {
      let text = from === 0 ? empty.slice(0, -LIST_END.length) : '';
      for (const object of objects) if (object) text += (entries++ > 0 ? ',' : '') + entryOf(object);
      const isLast = from + objects.length === items.length;
      yield { text: isLast ? text + LIST_END : text, isLast };
    }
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
