import { Injectable } from '@nestjs/common';
import { BOOTSTRAP_SECRET, CertificateRevocation, ClusterRole, Group, type Usage } from '@postern/api';
import { Namespace, OAuthAccessToken, parseServiceAccountUserName, Secret, serialName } from '@postern/api';
import { ServiceAccount, User, USERS, type UserInfo } from '@postern/api';
import type { Authorization } from '@postern/contracts';
import { streamName } from '@postern/event-store';
import { authorizeForLongest, NEVER, parseScope, scopesOf, type Attributes, type Grant } from '@postern/rbac';
import type { Caller } from '../authentication/gate.js';
import { rightsToImpersonate } from '../authentication/impersonation.js';
import { Access, refusal } from './access.js';

/** Those whose change can end a credential, or change the groups that it brings. */
function streamsOfCredential({ holder, serialNumber }: Caller['authentication']): string[] {
  const { user, tokenName, secretName } = holder;
  const streams = serialNumber ? [streamName(CertificateRevocation.kind, serialName(serialNumber))] : [];
  const account = parseServiceAccountUserName(user.name);
  if (account) {
    const { name, namespace } = account;
    streams.push(streamName(Namespace.kind, namespace), streamName(ServiceAccount.kind, name, namespace));
    if (secretName) streams.push(streamName(Secret.kind, secretName, namespace));
  }
  if (!tokenName) return streams;
  const owner =
    user.name === USERS.bootstrap
      ? streamName(Secret.kind, BOOTSTRAP_SECRET.name, BOOTSTRAP_SECRET.namespace)
      : streamName(User.kind, user.name);
  const groups = user.groups.map((name) => streamName(Group.kind, name));
  return [...streams, streamName(OAuthAccessToken.kind, tokenName), owner, ...groups];
}

function streamsOfScopes(user: UserInfo): string[] {
  return scopesOf(user).flatMap((text) => {
    const scope = parseScope(text);
    return scope?.type === 'role'
      ? [streamName(ClusterRole.kind, scope.role), streamName(Namespace.kind, scope.namespace)]
      : [];
  });
}

function streamsOfGrant({ binding: { kind, metadata, roleRef }, through }: Grant): string[] {
  return [
    streamName(kind, metadata.name, metadata.namespace),
    streamName(
      roleRef.kind,
      roleRef.name,
      roleRef.kind === ClusterRole.kind ? undefined : metadata.namespace,
    ),
    ...(through ? streamsOfGrant(through) : []),
  ];
}

/** Tells an owner what a request was allowed by, so that no write is stored after its revocation. */
@Injectable()
export class Authorizations {
  constructor(private readonly access: Access) {}

  /** For a request that has just been allowed. `rights` are all that it needed. */
  of(
    { user, authentication }: Caller,
    rights: readonly Attributes[],
    usage: Usage | undefined,
  ): Authorization {
    const { at, holder, impersonation } = authentication;
    const asHolder = this.grantsFor(holder.user, impersonation ? rightsToImpersonate(impersonation) : []);
    const grants = [...asHolder, ...this.grantsFor(user, rights)];
    const streams = new Set([
      ...streamsOfCredential(authentication),
      ...[holder.user, user].flatMap(streamsOfScopes),
      ...grants.flatMap(streamsOfGrant),
    ]);
    const expiryOf = (all: Grant[]) => Math.min(NEVER, ...all.map(({ expiresAt }) => expiresAt));
    return {
      at,
      streams: [...streams],
      expiresAt: expiryOf(grants),
      impersonationExpiresAt: expiryOf(asHolder),
      usage,
    };
  }

  /** A right may have expired since it was checked, so each is required once more. */
  private grantsFor(user: UserInfo, rights: readonly Attributes[]): Grant[] {
    return rights.flatMap((right) => {
      const decision = authorizeForLongest(this.access.policy(), user, right, Date.now());
      if (!decision.allowed) throw refusal(user, right, decision);
      return decision.because === 'grant' ? decision.grant : [];
    });
  }
}
