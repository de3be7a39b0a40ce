import { Injectable } from '@nestjs/common';
import {
  type ApiObject,
  type Kind,
  LocalResourceAccessReview,
  OpenShiftSelfSubjectRulesReview,
  ResourceAccessReview,
  SelfSubjectRulesReview,
  servedAs,
  SubjectRulesReview,
} from '@postern/api';
import type { Policy, User } from '@postern/rbac';
import { Resources } from '@postern/resources';
import { Questions } from '../questions/questions.js';
import { reviewOwnRules, reviewOwnScopedRules, reviewSubjectRules } from './rules.js';
import { reviewWhoCan } from './who-can.js';

type Review<T> = (policy: Policy, caller: User, review: T, now: number) => object;

/** The reviews that list rules or people. Those that answer yes or no are the gateway's. */
@Injectable()
export class Reviews {
  constructor(resources: Resources, questions: Questions) {
    const serve = <T extends ApiObject>(kind: Kind<T>, review: Review<T>) =>
      resources.answer(kind, (object, { context: { user } }) =>
        questions.answerAtOnce(user, (policy) =>
          servedAs(kind, review(policy, user, object, Date.now()) as ApiObject),
        ),
      );

    serve(ResourceAccessReview, reviewWhoCan);
    serve(LocalResourceAccessReview, reviewWhoCan);
    serve(SelfSubjectRulesReview, reviewOwnRules);
    serve(OpenShiftSelfSubjectRulesReview, reviewOwnScopedRules);
    serve(SubjectRulesReview, reviewSubjectRules);
  }
}
