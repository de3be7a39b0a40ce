import { Injectable } from '@nestjs/common';
import {
  LocalSubjectAccessReview,
  OpenShiftLocalSubjectAccessReview,
  OpenShiftSubjectAccessReview,
  SelfSubjectAccessReview,
  SelfSubjectReview,
  SubjectAccessReview,
  TokenReview,
  type ApiObject,
  type Kind,
  type UserInfo,
} from '@postern/api';
import type { ResourceReply } from '@postern/contracts';
import { parseBody } from '@postern/resources';
import { TokenAuthenticator } from '../../authentication/token-authenticator.js';
import { describeUser, reviewToken } from '../../authentication/token-reviews.js';
import { actionOf, decideOpenShiftReview, statusOf, subjectOf } from '../../authorization/access-reviews.js';
import { Authorizer } from '../../authorization/authorizer.js';
import type { ApiRequest } from '../../request/api-request.js';
import { parsedBody } from '../../request/body-limits.js';
import type { Caller } from '../../request/call.js';

const withStatus = (review: ApiObject, status: object) => Object.assign(review, { status });

/** The gateway serves these reviews itself, because a hop over NATS would cost most of their speed. */
@Injectable()
export class Reviews {
  constructor(
    private readonly tokens: TokenAuthenticator,
    private readonly authorizer: Authorizer,
  ) {}

  async create({ user }: Caller, kind: Kind, { namespace, content }: ApiRequest): Promise<ResourceReply> {
    const { body, fieldValidation, duplicateFields } = content?.() ?? {};
    const { object, warnings } = parseBody(kind, {
      body: parsedBody(body),
      namespace,
      fieldValidation,
      duplicateFields,
    });
    return { code: 201, body: await this.evaluate(kind, object, user), warnings };
  }

  private evaluate(kind: Kind, review: ApiObject, caller: UserInfo): Promise<object> | object {
    switch (kind) {
      case SubjectAccessReview:
      case LocalSubjectAccessReview:
      case SelfSubjectAccessReview: {
        const { spec } = review as SubjectAccessReview;
        const subject = kind === SelfSubjectAccessReview ? caller : subjectOf(spec);
        return withStatus(review, statusOf(this.authorizer.decide(subject, actionOf(spec))));
      }
      case OpenShiftSubjectAccessReview:
      case OpenShiftLocalSubjectAccessReview:
        return decideOpenShiftReview(this.authorizer, caller, review as OpenShiftSubjectAccessReview);
      case TokenReview:
        return reviewToken(this.tokens, review as TokenReview).then((status) => withStatus(review, status));
      case SelfSubjectReview:
        return withStatus(review, { userInfo: describeUser(caller) });
      default:
        throw new Error(`the gateway has no handler for ${kind.kind}`);
    }
  }
}
