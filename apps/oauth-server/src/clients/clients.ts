import { Injectable } from '@nestjs/common';
import { Namespace, OAuthClient, parseServiceAccountUserName, Route, ServiceAccount } from '@postern/api';
import { identifyAccountToken } from '@postern/contracts';
import { EventStore, View, type ObjectReader } from '@postern/event-store';
import { RpcClient } from '@postern/runtime';
import { OAuthError } from '../oauth-error.js';
import { secretsEqual } from '../secrets.js';
import { registeredClient, type Client, type StoredClient } from './client.js';
import { accountClient } from './service-account-client.js';

export class SecretsChanged extends OAuthError {
  constructor() {
    super('temporarily_unavailable', "the client's secrets changed during the request; try again", 503);
  }
}

function accountClientIn(reader: ObjectReader, id: string): Client | undefined {
  const { name, namespace } = parseServiceAccountUserName(id) ?? {};
  if (!name || !namespace || reader.get(Namespace, namespace)?.metadata.deletionTimestamp) return undefined;
  const account = reader.get(ServiceAccount, name, namespace);
  return account && accountClient(account, (route) => reader.get(Route, route, namespace));
}

export function clientIn(reader: ObjectReader, id: string): StoredClient | undefined {
  if (parseServiceAccountUserName(id)) return accountClientIn(reader, id);
  const stored = reader.get(OAuthClient, id);
  return stored && registeredClient(stored);
}

/** Reads a client again inside a decision. Throws if it was deleted or its secrets changed. */
export function currentClient(reader: ObjectReader, { id, uid, sealedId, authentication }: Client): Client {
  const current = clientIn(reader, id);
  if (current?.uid !== uid) throw new OAuthError('unauthorized_client', 'the client has been deleted');
  if (current.sealedId !== sealedId) throw new SecretsChanged();
  return { ...current, authentication };
}

/** Finds and authenticates clients. */
@Injectable()
export class Clients {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
  ) {}

  async find(id: string): Promise<Client | undefined> {
    if (parseServiceAccountUserName(id)) return this.store.read((reader) => accountClientIn(reader, id));
    // Read this first. If the secrets change in between, the decision then sees an outdated id.
    const sealedId = (await this.store.get(OAuthClient, id))?.sealed?.id;
    const [revealed] = await this.store.reveal(OAuthClient, [{ name: id }]);
    return revealed && { ...registeredClient(revealed), sealedId };
  }

  async accepts({ id, authentication }: Client, secret: string, requestId: string): Promise<boolean> {
    if (authentication.by === 'nothing') return secret === '';
    if (authentication.by === 'secret')
      return authentication.secrets.some((own) => secretsEqual(own, secret));
    if (secret === '') return false;
    // The owner of the Secrets checks the token, so this service needs no copy of them.
    const request = { requestId, position: this.view.position, token: secret };
    return (await this.rpc.send(identifyAccountToken, request)).userName === id;
  }
}
