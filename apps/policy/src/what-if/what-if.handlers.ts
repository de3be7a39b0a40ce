import { Injectable } from '@nestjs/common';
import { WhatIfReview } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { OnPost, Quotas } from '@postern/resources';
import { QueryRunner } from '../queries/query-runner.js';
import { preview } from './preview.js';

@Injectable()
export class WhatIfHandlers {
  constructor(
    private readonly queries: QueryRunner,
    private readonly quotas: Quotas,
  ) {}

  @OnPost(WhatIfReview)
  async preview({ spec, ...review }: WhatIfReview, { context: caller }: ResourceCommand) {
    const status = await this.queries.run(WhatIfReview, caller.user, (context) =>
      preview(context, caller, this.quotas, spec),
    );
    // The manifests are not sent back: they may be large, and hold a Secret.
    return { ...review, spec: { namespace: spec.namespace, cluster: spec.cluster }, status };
  }
}
