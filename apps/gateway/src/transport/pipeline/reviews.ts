import { Injectable } from '@nestjs/common';
import {
  LocalSubjectAccessReview,
  OpenShiftLocalSubjectAccessReview,
  OpenShiftSubjectAccessReview,
  SelfSubjectAccessReview,
  SelfSubjectClustersReview,
  SelfSubjectReview,
  SubjectAccessReview,
  TokenReview,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { parseBody } from '@postern/resources';
import { TokenAuthenticator } from '../../authentication/token-authenticator.js';
import { describeUser, reviewToken } from '../../authentication/token-reviews.js';
import { actionOf, decideOpenShiftReview, statusOf, subjectOf } from '../../authorization/access-reviews.js';
import { Authorizer } from '../../authorization/authorizer.js';
import { OwnClusters } from '../../authorization/own-clusters.js';
import type { ApiRequest } from '../../request/api-request.js';
import { parsedBody } from '../../request/body-limits.js';
import type { Call } from '../../request/call.js';

const withStatus = (review: ApiObject, status: object) => Object.assign(review, { status });

export function parseReview<T extends ApiObject>(kind: Kind<T>, { namespace, content }: ApiRequest) {
  const { body, fieldValidation, duplicateFields } = content?.() ?? {};
  return parseBody(kind, { body: parsedBody(body), namespace, fieldValidation, duplicateFields });
}

/** The gateway serves these reviews itself, because a hop over NATS would cost most of their speed. */
@Injectable()
export class Reviews {
  constructor(
    private readonly tokens: TokenAuthenticator,
    private readonly authorizer: Authorizer,
    private readonly ownClusters: OwnClusters,
  ) {}

  async create(call: Call, kind: Kind, request: ApiRequest): Promise<ResourceReply> {
    const { object, warnings } = parseReview(kind, request);
    return { code: 201, body: await this.evaluate(kind, object, call), warnings };
  }

  private evaluate(kind: Kind, review: ApiObject, call: Call): Promise<object> | object {
    const caller = call.caller.user;
    switch (kind) {
      case SubjectAccessReview:
      case LocalSubjectAccessReview: {
        const { spec } = review as SubjectAccessReview;
        return withStatus(review, statusOf(this.authorizer.decide(subjectOf(spec), actionOf(spec))));
      }
      case SelfSubjectAccessReview: {
        const { spec } = review as SubjectAccessReview;
        return withStatus(review, statusOf(this.authorizer.evaluate(caller, actionOf(spec))));
      }
      case OpenShiftSubjectAccessReview:
      case OpenShiftLocalSubjectAccessReview:
        return decideOpenShiftReview(this.authorizer, caller, review as OpenShiftSubjectAccessReview);
      case TokenReview:
        return reviewToken(this.tokens, review as TokenReview).then((status) => withStatus(review, status));
      case SelfSubjectReview:
        return withStatus(review, { userInfo: describeUser(caller) });
      case SelfSubjectClustersReview:
        return this.ownClusters.statusFor(call).then((status) => withStatus(review, status));
      default:
        throw new Error(`the gateway has no handler for ${kind.kind}`);
    }
  }
}
