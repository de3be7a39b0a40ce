import { Injectable } from '@nestjs/common';
import {
  invalid,
  invalidValue,
  kindId,
  notFound,
  OAuthAccessToken,
  OAuthAuthorizeToken,
  OAuthClientAuthorization,
  User,
  UserOAuthAccessToken,
  USERS,
  type Kind,
} from '@postern/api';
import type { ResourceCommand, ResourceReply } from '@postern/contracts';
import { View } from '@postern/event-store';
import { forbiddenScopes, scopeProblems } from '@postern/rbac';
import { Resources, type Hooks, type Write } from '@postern/resources';
import type { Client } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { boundTo } from '../consent/consent.js';

/** The fields that tokens and codes share with a consent. */
type Granting = OAuthClientAuthorization;

/** Serves the API's writes to tokens, codes and consents. */
@Injectable()
export class GrantRules {
  constructor(
    private readonly view: View,
    private readonly clients: Clients,
    private readonly resources: Resources,
  ) {
    resources.own(OAuthAccessToken, this.tokenHooks(OAuthAccessToken));
    resources.own(OAuthAuthorizeToken, this.tokenHooks(OAuthAuthorizeToken));
    resources.own(OAuthClientAuthorization, {
      save: async (write, change) => {
        const client = await this.admit(OAuthClientAuthorization, write);
        change.put(OAuthClientAuthorization, boundTo(client, write.object));
      },
    });
    resources.compute(UserOAuthAccessToken, { delete: (command) => this.revokeOwn(command) });
  }

  private tokenHooks<T extends Granting>(kind: Kind<T>): Hooks<T> {
    return {
      save: async (write, change) => {
        // An update cannot change what is granted.
        if (!write.previous) await this.admit(kind, write);
        change.put(kind, write.object);
      },
    };
  }

  /** The client must exist, and allow the scopes. */
  private async admit(kind: Kind, { object, context, warn }: Write<Granting>): Promise<Client> {
    const { metadata, clientName, scopes, userName, userUID } = object;
    const client = await this.clients.find(clientName, context.requestId);
    if (!client)
      throw invalid(kind, metadata.name, [invalidValue('clientName', clientName, 'no such client')]);
    const errors = scopes.flatMap((scope, index) => {
      const denied = forbiddenScopes(client.scopeRestrictions, [scope]).map(
        () => 'the client may not have it',
      );
      const [problem] = [...scopeProblems([scope]), ...denied];
      return problem ? [invalidValue(`scopes[${index}]`, scope, problem)] : [];
    });
    if (errors.length > 0) throw invalid(kind, metadata.name, errors);
    if (userName !== USERS.bootstrap && this.view.get(User, userName)?.metadata.uid !== userUID)
      warn(`this grants nothing: no User ${JSON.stringify(userName)} has the UID ${JSON.stringify(userUID)}`);
    return client;
  }

  /** Another's token is answered as if it were not there. */
  private revokeOwn(command: ResourceCommand): Promise<ResourceReply> {
    const { name = '', context } = command;
    if (this.view.get(OAuthAccessToken, name)?.userName !== context.user.name)
      throw notFound(UserOAuthAccessToken, name);
    return this.resources.run({ ...command, kind: kindId(OAuthAccessToken) });
  }
}
