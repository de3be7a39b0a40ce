import { Injectable } from '@nestjs/common';
import { Namespace, OAuthClient, parseServiceAccountUserName, Route, ServiceAccount } from '@postern/api';
import { identifyAccountToken } from '@postern/contracts';
import { EventStore, View, type ObjectReader } from '@postern/event-store';
import { Services } from '@postern/runtime';
import { OAuthError } from '../oauth-error.js';
import { secretsEqual } from '../secrets.js';
import { accountClient } from './account-client.js';
import { registeredClient, type Client, type StoredClient } from './client.js';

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

/** A client that was found earlier, as a decision sees it. */
export function currentClient(reader: ObjectReader, { id, uid, sealedId, authentication }: Client): Client {
  const current = clientIn(reader, id);
  if (current?.uid !== uid) throw new OAuthError('unauthorized_client', 'the client has been deleted');
  if (current.sealedId !== sealedId) throw new SecretsChanged();
  return { ...current, authentication };
}

/** Finds and authenticates clients. An account's token is asked of its owner, which spares a copy of all Secrets. */
@Injectable()
export class Clients {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly services: Services,
  ) {}

  async find(id: string): Promise<Client | undefined> {
    if (parseServiceAccountUserName(id)) return this.store.read((reader) => accountClientIn(reader, id));
    // Read first: should the secrets change meanwhile, a decision finds this id out of date.
    const sealedId = (await this.store.get(OAuthClient, id))?.sealed?.id;
    const [revealed] = await this.store.reveal(OAuthClient, [{ name: id }]);
    return revealed && { ...registeredClient(revealed), sealedId };
  }

  async accepts({ id, authentication }: Client, secret: string, requestId: string): Promise<boolean> {
    if (authentication.by === 'nothing') return secret === '';
    if (authentication.by === 'secret')
      return authentication.secrets.some((own) => secretsEqual(own, secret));
    if (secret === '') return false;
    const question = { requestId, position: this.view.position, token: secret };
    return (await this.services.ask(identifyAccountToken, question)).userName === id;
  }
}
