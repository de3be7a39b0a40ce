import { Injectable } from '@nestjs/common';
import {
  type ApiObject,
  LocalResourceAccessReview,
  OpenShiftSelfSubjectRulesReview,
  ResourceAccessReview,
  SelfSubjectRulesReview,
  servedAs,
  SubjectRulesReview,
  kindById,
} from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { OnPost } from '@postern/resources';
import { QueryRunner, type ReviewContext } from '../queries/query-runner.js';
import { reviewOwnRules, reviewOwnScopedRules, reviewSubjectRules } from './rules.js';
import { reviewWhoCan, reviewWhoCanOn } from './who-can.js';

type Review<T> = (context: ReviewContext, review: T) => object;

/** Serves the reviews that list rules or subjects. The gateway serves those that return yes or no. */
@Injectable()
export class ReviewsHandlers {
  constructor(private readonly queries: QueryRunner) {}

  @OnPost(ResourceAccessReview, LocalResourceAccessReview)
  whoCan(review: ResourceAccessReview, command: ResourceCommand) {
    const { user, cluster } = command.context;
    if (cluster === undefined) return this.evaluate(reviewWhoCan, review, command);
    const kind = kindById(command.kind);
    return this.queries.run(kind, user, async (context) =>
      servedAs(kind, (await reviewWhoCanOn(context, review, cluster)) as ApiObject),
    );
  }

  @OnPost(SelfSubjectRulesReview)
  ownRules(review: SelfSubjectRulesReview, command: ResourceCommand) {
    return this.evaluate(reviewOwnRules, review, command);
  }

  @OnPost(OpenShiftSelfSubjectRulesReview)
  ownScopedRules(review: OpenShiftSelfSubjectRulesReview, command: ResourceCommand) {
    return this.evaluate(reviewOwnScopedRules, review, command);
  }

  @OnPost(SubjectRulesReview)
  subjectRules(review: SubjectRulesReview, command: ResourceCommand) {
    return this.evaluate(reviewSubjectRules, review, command);
  }

  private evaluate<T>(review: Review<T>, object: T, { kind, context: { user } }: ResourceCommand) {
    return this.queries.review(user, (context) =>
      servedAs(kindById(kind), review(context, object) as ApiObject),
    );
  }
}
