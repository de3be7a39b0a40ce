import { Injectable } from '@nestjs/common';
import { requestedClaims } from '@postern/account-tokens';
import { badRequest, conflict, forbidden, invalid, invalidValue, notFound, timestamp } from '@postern/api';
import { Secret, ServiceAccount, TokenRequest } from '@postern/api';
import { requestersOf, type ResourceCommand } from '@postern/contracts';
import type { UnitOfWork, ObjectReader } from '@postern/event-store';
import { RequestDecider, OnPost } from '@postern/resources';
import { Settings } from '@postern/settings';
import { isActive } from '../accounts/standard-accounts.js';
import { signToken } from '../keys/signer.js';

type BoundReference = NonNullable<TokenRequest['spec']['boundObjectRef']>;

/** Issues expiring tokens. Nothing is stored. */
@Injectable()
export class TokenRequestHandlers {
  constructor(
    private readonly settings: Settings,
    private readonly decider: RequestDecider,
  ) {}

  @OnPost(TokenRequest)
  async create(request: TokenRequest, command: ResourceCommand): Promise<TokenRequest> {
    return (await this.decider.decide(command, (uow) => this.issue(uow, request, command))).result;
  }

  private issue(uow: UnitOfWork, request: TokenRequest, command: ResourceCommand): TokenRequest {
    const { name = '', namespace = '', dryRun, context } = command;
    const account = uow.get(ServiceAccount, name, namespace);
    if (!account) throw notFound(ServiceAccount, name);
    requireSameAccount(request, account);
    if (!isActive(uow, namespace))
      throw forbidden(ServiceAccount, name, `namespace ${namespace} is being terminated`);

    const { publicUrl: issuer, maxRequestedTokenSeconds = Infinity } = this.settings;
    const { boundObjectRef } = request.spec;
    const audiences = request.spec.audiences.length > 0 ? request.spec.audiences : [issuer];
    const { now } = uow;
    const impersonationSeconds = Math.floor(
      ((context.authorization?.impersonationExpiresAt ?? Infinity) - now) / 1000,
    );
    const lifetimeSeconds = Math.min(
      request.spec.expirationSeconds,
      maxRequestedTokenSeconds,
      impersonationSeconds,
    );
    const boundSecret = boundObjectRef && findBound(uow, boundObjectRef, namespace);
    // The gateway's position, so that an offboarding since it authorized the request revokes this token too.
    const requestedBy = { users: requestersOf(context), position: context.position };
    const terms = { issuer, audiences, lifetimeSeconds, boundSecret, requestedBy };
    const claims = requestedClaims(account, terms, now);
    return {
      ...request,
      metadata: {
        ...request.metadata,
        name,
        namespace,
        uid: account.metadata.uid,
        creationTimestamp: timestamp(now),
      },
      spec: { audiences, expirationSeconds: lifetimeSeconds, boundObjectRef },
      status: {
        token: dryRun ? '' : requireSendable(signToken(uow, 'account-tokens', claims)),
        expirationTimestamp: timestamp(claims.exp * 1000),
      },
    };
  }
}

/** A request that names an account must not get a token of another, or of a later one with the same name. */
function requireSameAccount({ metadata: sent }: TokenRequest, { metadata: account }: ServiceAccount): void {
  if (sent.name && sent.name !== account.name) {
    const why = 'must match the service account name if specified';
    throw invalid(TokenRequest, account.name, [invalidValue('metadata.name', sent.name, why)]);
  }
  if (sent.uid && sent.uid !== account.uid) {
    const why = `the UID in the token request (${sent.uid}) does not match the UID of the service account (${account.uid ?? ''})`;
    throw conflict(TokenRequest, account.name, why);
  }
}

function findBound(
  reader: ObjectReader,
  { apiVersion = 'v1', kind, name, uid }: BoundReference,
  namespace: string,
) {
  if (apiVersion !== 'v1' || kind !== Secret.kind)
    throw badRequest(`cannot bind token to object of type ${apiVersion}, Kind=${kind}: only to a v1 Secret`);
  const secret = reader.get(Secret, name, namespace);
  if (!secret) throw notFound(Secret, name);
  if (uid && uid !== secret.metadata.uid)
    throw conflict(Secret, name, `the UID in the bound object reference (${uid}) is not this object's`);
  return secret;
}

/** Half of what Node.js takes in all of a request's headers. */
const MAX_TOKEN_BYTES = 8_192;

function requireSendable(token: string): string {
  if (token.length <= MAX_TOKEN_BYTES) return token;
  throw badRequest(`spec.audiences would make the token longer than ${MAX_TOKEN_BYTES} bytes`);
}
