import { Injectable } from '@nestjs/common';
import { AccountTokenRevocation, BOOTSTRAP_SECRET, CertificateRevocation } from '@postern/api';
import { ClusterRole, DisabledUser, Group } from '@postern/api';
import {
  LoginSession,
  Namespace,
  OAuthAccessToken,
  parseServiceAccountUserName,
  Secret,
  serialName,
} from '@postern/api';
import { ServiceAccount, User, USERS, type UserInfo, type Kind } from '@postern/api';
import type { Authorization, ResourceCommand } from '@postern/contracts';
import { streamName } from '@postern/event-store';
import { authorizeForLongest, describeDenial, NEVER, parseScope, scopesOf } from '@postern/rbac';
import type { Attributes, Grant } from '@postern/rbac';
import { attributesOf, type ApiRequest } from '../request/api-request.js';
import type { Caller } from '../request/call.js';
import { PolicyEvaluator } from '../storage/policy-evaluator.js';
import { denialError, isLogout } from './authorizer.js';

/** The streams in which an event can revoke a credential, or change its groups. */
function streamsOfCredential({ holder, serialNumber }: Caller['authentication']): string[] {
  const { user, tokenName, sessionName, secretName, requesters = [] } = holder;
  const streams = serialNumber ? [streamName(CertificateRevocation.kind, serialName(serialNumber))] : [];
  const account = parseServiceAccountUserName(user.name);
  if (account) {
    const { name, namespace } = account;
    streams.push(streamName(Namespace.kind, namespace), streamName(ServiceAccount.kind, name, namespace));
    if (secretName) streams.push(streamName(Secret.kind, secretName, namespace));
    streams.push(...requesters.map((person) => streamName(AccountTokenRevocation.kind, person)));
  }
  if (!tokenName) return streams;
  if (sessionName) streams.push(streamName(LoginSession.kind, sessionName));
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
  const roleNamespace = roleRef.kind === ClusterRole.kind ? undefined : metadata.namespace;
  return [
    streamName(kind, metadata.name, metadata.namespace),
    streamName(roleRef.kind, roleRef.name, roleNamespace),
    ...(through ? streamsOfGrant(through) : []),
  ];
}

/** Tells an owner what allowed a request, so that no write is stored after its revocation. */
@Injectable()
export class WriteAuthorizer {
  constructor(private readonly evaluator: PolicyEvaluator) {}

  /** For a request that the Authorizer has allowed. `mayCreate` says whether an update or an apply may create. */
  authorize(caller: Caller, kind: Kind, request: ApiRequest, verb: ResourceCommand['verb']) {
    const attributes = attributesOf(request);
    // A project that does not exist yet cannot allow its own creation.
    const creating = { ...attributes, verb: 'create', namespace: request.namespace };
    const canCreate = verb === 'apply' || (verb === 'update' && kind.createOnUpdate === true);
    const mayCreate = canCreate && this.evaluator.evaluate(caller.user, creating).allowed;
    const rights: Attributes[] = mayCreate ? [attributes, creating] : [attributes];
    if (kind.alsoNeeds) rights.push(kind.alsoNeeds(request.name));
    const authorization = this.basisOf(caller, isLogout(caller, request) ? [] : rights);
    if (verb === 'deletecollection')
      authorization.mayList = this.evaluator.evaluate(
        caller.user,
        attributesOf({ ...request, verb: 'list' }),
      ).allowed;
    else if (verb !== 'delete' && kind.storage.type !== 'computed')
      authorization.deletion = this.deletionRight(caller, { ...attributes, verb: 'delete' }, authorization);
    return { mayCreate, authorization };
  }

  /** Only the owner learns whether a write sets an owner reference, so every write brings this along. */
  private deletionRight(
    { user }: Caller,
    right: Attributes,
    basis: Authorization,
  ): Authorization['deletion'] {
    const decision = authorizeForLongest(this.evaluator.policy(), user, right, Date.now());
    if (!decision.allowed) return { denial: describeDenial(user, right, decision) };
    const grant = decision.because === 'grant' ? decision.grant : undefined;
    return {
      streams: grant ? streamsOfGrant(grant) : [],
      expiresAt: Math.min(grant?.expiresAt ?? NEVER, basis.impersonationExpiresAt),
    };
  }

  private basisOf({ user, authentication }: Caller, rights: readonly Attributes[]): Authorization {
    const { at, holder, impersonationRights = [] } = authentication;
    const asHolder = this.grantsFor(holder.user, impersonationRights);
    const grants = [...asHolder, ...this.grantsFor(user, rights)];
    const streams = new Set([
      ...streamsOfCredential(authentication),
      ...[holder.user, user].map(({ name }) => streamName(DisabledUser.kind, name)),
      ...[holder.user, user].flatMap(streamsOfScopes),
      ...grants.flatMap(streamsOfGrant),
    ]);
    const expiryOf = (all: Grant[]) => Math.min(NEVER, ...all.map(({ expiresAt }) => expiresAt));
    return {
      at,
      streams: [...streams],
      expiresAt: expiryOf(grants),
      impersonationExpiresAt: expiryOf(asHolder),
    };
  }

  /** A right may have expired since it was checked, so each is required once more. */
  private grantsFor(user: UserInfo, rights: readonly Attributes[]): Grant[] {
    return rights.flatMap((right) => {
      const decision = authorizeForLongest(this.evaluator.policy(), user, right, Date.now());
      if (!decision.allowed) throw denialError(user, right, decision);
      return decision.because === 'grant' ? decision.grant : [];
    });
  }
}
