import { Injectable } from '@nestjs/common';
import {
  kindId,
  Namespace,
  OAuthClient,
  parseServiceAccountUserName,
  Route,
  ServiceAccount,
} from '@postern/api';
import { identifyAccountToken, revealObjects } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Services } from '@postern/runtime';
import { secretsEqual } from '../secrets.js';
import { accountClient } from './account-client.js';
import { registeredClient, type Client } from './client.js';

/** Finds and authenticates clients. Accounts are asked of their owner, which spares a copy of them all. */
@Injectable()
export class Clients {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly services: Services,
  ) {}

  async find(id: string, requestId: string): Promise<Client | undefined> {
    const accountName = parseServiceAccountUserName(id);
    if (!accountName) {
      const [registered] = await this.store.reveal(OAuthClient, [{ name: id }]);
      return registered && registeredClient(registered);
    }
    if (this.view.get(Namespace, accountName.namespace)?.metadata.deletionTimestamp) return undefined;
    const { objects } = await this.services.ask(revealObjects('service-accounts'), {
      requestId,
      position: this.view.position,
      kind: kindId(ServiceAccount),
      names: [accountName],
    });
    const account = objects[0] as ServiceAccount | null;
    if (!account) return undefined;
    return accountClient(account, (name) => this.view.get(Route, name, accountName.namespace));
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
