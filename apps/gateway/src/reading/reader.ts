import { Injectable } from '@nestjs/common';
import { apiVersionOf, notFound, servedAs, storedKindOf, toTable } from '@postern/api';
import { User, UserOAuthAccessToken, type ApiObject, type Kind } from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import type { ApiRequest } from '../requests/api-request.js';
import { currentUser } from './current-user.js';
import { Lister } from './lister.js';
import { Revealer } from './revealer.js';
import { isListedFor } from './visibility.js';

/** Answers an authorized get or list from the gateway's view. */
@Injectable()
export class Reader {
  constructor(
    private readonly view: View,
    private readonly access: Access,
    private readonly lister: Lister,
    private readonly revealer: Revealer,
  ) {}

  async read(caller: Caller, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const body = await (request.verb === 'get'
      ? this.get(caller, kind, request)
      : this.list(caller, kind, request));
    return { code: 200, body };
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

  /** An owner's answer to a get, in the form that was asked for. */
  presentComputed(kind: Kind, body: object, request: ApiRequest): object {
    return presentOne(kind, body as ApiObject, request);
  }

  private async get(caller: Caller, kind: Kind, request: ApiRequest): Promise<object> {
    const stored = this.find(caller, kind, request);
    const [object] = await this.served(caller, kind, [stored], request);
    if (!object) throw notFound(kind, stored.metadata.name);
    return presentOne(kind, object, request);
  }

  private async list(caller: Caller, kind: Kind, request: ApiRequest): Promise<object> {
    const { items: stored, metadata } = await this.lister.list(caller.user, kind, request);
    const items = await this.served(caller, kind, stored, request);
    if (request.table) return toTable(kind, items, { ...request.table, now: Date.now(), metadata });
    return { apiVersion: apiVersionOf(kind), kind: `${kind.kind}List`, metadata, items };
  }

  private async served(caller: Caller, kind: Kind, stored: ApiObject[], { table }: ApiRequest) {
    const needsSecrets = !table || table.includeObject === 'Object';
    const objects = needsSecrets ? await this.revealer.reveal(caller, storedKindOf(kind), stored) : stored;
    return objects.map((object) => servedAs(kind, object));
  }
}

function presentOne(kind: Kind, object: ApiObject, { table }: ApiRequest): object {
  if (!table) return object;
  const metadata = { resourceVersion: object.metadata.resourceVersion };
  return toTable(kind, [object], { ...table, now: Date.now(), metadata });
}
