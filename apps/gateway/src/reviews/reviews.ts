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
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import { Tokens } from '../authentication/tokens.js';
import { parsedBody } from '../bodies/body-limits.js';
import type { ApiRequest } from '../requests/api-request.js';
import { actionOf, answerOpenShiftReview, statusOf, subjectOf } from './access-reviews.js';
import { describeUser, reviewToken } from './token-reviews.js';

interface Review<T> {
  answer(review: T, caller: UserInfo): Promise<object> | object;
}

const withStatus = (review: ApiObject, status: object) => Object.assign(review, { status });

/** The reviews that the gateway answers itself, because a hop over NATS would cost most of their speed. */
@Injectable()
export class Reviews {
  private readonly byKind = new Map<Kind, Review<ApiObject>>();

  constructor(access: Access, tokens: Tokens) {
    for (const kind of [SubjectAccessReview, LocalSubjectAccessReview]) {
      this.add(kind, (review) =>
        withStatus(review, statusOf(access.decide(subjectOf(review.spec), actionOf(review.spec)))),
      );
    }
    this.add(SelfSubjectAccessReview, (review, caller) =>
      withStatus(review, statusOf(access.decide(caller, actionOf(review.spec)))),
    );
    for (const kind of [OpenShiftSubjectAccessReview, OpenShiftLocalSubjectAccessReview]) {
      this.add(kind, (review, caller) => answerOpenShiftReview(access, caller, review));
    }
    this.add(TokenReview, async (review) => withStatus(review, await reviewToken(tokens, review.spec)));
    this.add(SelfSubjectReview, (review, caller) => withStatus(review, { userInfo: describeUser(caller) }));
  }

  async answer({ user }: Caller, kind: Kind, { namespace, content }: ApiRequest): Promise<ResourceReply> {
    const review = this.byKind.get(kind);
    if (!review) throw new Error(`the gateway has no answer for ${kind.kind}`);
    const { body, fieldValidation } = content?.() ?? {};
    const { object, warnings } = parseBody(kind, { body: parsedBody(body), namespace, fieldValidation });
    return { code: 201, body: await review.answer(object, user), warnings };
  }

  private add<T extends ApiObject>(kind: Kind<T>, answer: Review<T>['answer']): void {
    this.byKind.set(kind, { answer });
  }
}
