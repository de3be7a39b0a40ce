import { Injectable } from '@nestjs/common';
import { GrantableRolesReview } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { OnPost } from '@postern/resources';
import { QueryRunner } from '../queries/query-runner.js';
import { grantableRoles } from './grantable-roles.js';

@Injectable()
export class GrantableRolesHandlers {
  constructor(private readonly queries: QueryRunner) {}

  @OnPost(GrantableRolesReview)
  async review(review: GrantableRolesReview, { context: caller }: ResourceCommand) {
    const status = await this.queries.run(GrantableRolesReview, caller.user, (context) =>
      grantableRoles(context, caller, review.spec),
    );
    return { ...review, status };
  }
}
