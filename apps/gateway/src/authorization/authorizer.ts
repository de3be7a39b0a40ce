import { Injectable } from '@nestjs/common';
import { forbidden, OAuthAccessToken, StatusError, UserOAuthAccessToken } from '@postern/api';
import type { Kind, UserInfo } from '@postern/api';
import { describeDenial, type Attributes, type Decision } from '@postern/rbac';
import { attributesOf, type ApiRequest } from '../request/api-request.js';
import type { AuthorizedRead, Call, Caller } from '../request/call.js';
import { kindOf } from '../request/routing.js';
import { PolicyEvaluator } from '../storage/policy-evaluator.js';
import { isSelfReview } from './self-reviews.js';

const SELF_REVIEW = { verb: 'create', group: 'authorization.k8s.io', resource: 'selfsubjectaccessreviews' };

/** Decides what a caller may do, and enforces it. Pass the read barrier first. */
@Injectable()
export class Authorizer {
  constructor(private readonly evaluator: PolicyEvaluator) {}

  decide(user: UserInfo, attributes: Attributes): Decision {
    return this.evaluator.decide(user, attributes);
  }

  /** For "can I?", which the console asks about everything. It does not count as a use of a grant. */
  evaluate(user: UserInfo, attributes: Attributes): Decision {
    return this.evaluator.evaluate(user, attributes);
  }

  /** Throws a 403 unless the user may. */
  require(user: UserInfo, attributes: Attributes): void {
    const decision = this.evaluator.decide(user, attributes);
    if (!decision.allowed) throw denialError(user, attributes, decision);
  }

  /** Returns the request's kind. A 403 comes before a 404 or 405. */
  authorize(caller: Caller, request: ApiRequest): Kind {
    if (isSelfReview(request)) this.require(caller.user, { namespace: request.namespace, ...SELF_REVIEW });
    else if (!isLogout(caller, request)) this.require(caller.user, attributesOf(request));
    return kindOf(request);
  }

  /** For an authorized read, which may last long: its `revalidate` also authorizes it again. */
  reauthorizing({ caller, share, revalidate }: Call, kind: Kind, request: ApiRequest): AuthorizedRead {
    const reauthorize = async () => {
      const current = await revalidate();
      this.authorize(current, request);
      return current;
    };
    return { caller, share, revalidate: reauthorize, kind, request };
  }
}

/** A token may always delete itself, whatever its scopes. */
export function isLogout({ tokenName }: Caller, { verb, group, resource, name }: ApiRequest): boolean {
  if (verb !== 'delete' || name === undefined || name !== tokenName) return false;
  return [OAuthAccessToken, UserOAuthAccessToken].some(
    (kind) => kind.group === group && kind.plural === resource,
  );
}

export function denialError(user: UserInfo, attributes: Attributes, decision: Decision): StatusError {
  const why = describeDenial(user, attributes, decision);
  if ('path' in attributes) return new StatusError('Forbidden', `forbidden: ${why}`, {});
  const { verb, group = '', resource, name = '' } = attributes;
  if (verb === 'create' && resource === 'projectrequests' && decision.because === 'no-grant') {
    const message = 'You may not request a new project via this API.';
    return new StatusError('Forbidden', message, { group, kind: resource });
  }
  return forbidden({ group, plural: resource }, name, why);
}
