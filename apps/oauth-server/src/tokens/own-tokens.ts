import { Injectable } from '@nestjs/common';
import { notFound, OAuthAccessToken, success, User, UserOAuthAccessToken, USERS } from '@postern/api';
import { originOf, type ResourceCommand, type ResourceReply } from '@postern/contracts';
import { EventStore, type Change } from '@postern/event-store';
import { requirePreconditions, Resources } from '@postern/resources';
import { Providers } from '../login/providers.js';

/** Serves the deletion of a UserOAuthAccessToken. */
@Injectable()
export class OwnTokens {
  constructor(
    private readonly store: EventStore,
    private readonly providers: Providers,
    resources: Resources,
  ) {
    resources.compute(UserOAuthAccessToken, { delete: (command) => this.revoke(command) });
  }

  /** Another's token is answered as if it were not there. A caller without a UID is today's user of the name. */
  private async revoke({
    name = '',
    context,
    preconditions,
    dryRun,
  }: ResourceCommand): Promise<ResourceReply> {
    const { user, requestId } = context;
    const isBootstrap = user.name === USERS.bootstrap;
    const knownUid = user.uid || (isBootstrap ? await this.providers.bootstrapUid(requestId) : undefined);
    const decision = (change: Change) => {
      const token = change.get(OAuthAccessToken, name);
      const uid = knownUid ?? change.get(User, user.name)?.metadata.uid;
      if (token?.userName !== user.name || token.userUID !== uid) throw notFound(UserOAuthAccessToken, name);
      requirePreconditions(OAuthAccessToken, token, preconditions);
      change.delete(OAuthAccessToken, token);
      return token.metadata.uid;
    };
    const { result: uid } = await this.store.decide(originOf(context), decision, { dryRun });
    const { group, plural } = OAuthAccessToken;
    return { code: 200, body: success({ name, group, kind: plural, uid }) };
  }
}
