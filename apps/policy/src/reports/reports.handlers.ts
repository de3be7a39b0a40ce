import { Injectable } from '@nestjs/common';
import { AccessReport } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { OnPost } from '@postern/resources';
import { QueryRunner } from '../queries/query-runner.js';
import { GrantUsage } from '../usage/grant-usage.js';
import { reportPage } from './report-page.js';

/** Lists everyone's effective access, a page at a time. */
@Injectable()
export class ReportsHandlers {
  constructor(
    private readonly queries: QueryRunner,
    private readonly usage: GrantUsage,
  ) {}

  @OnPost(AccessReport)
  async report(report: AccessReport, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(AccessReport, user, (context) =>
      reportPage(context, this.usage, report.spec),
    );
    return { ...report, status };
  }
}
