import { Injectable } from '@nestjs/common';
import { AccessReport } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { servicesOfFirstRelease } from '@postern/database';
import { OnPost } from '@postern/resources';
import { QueryRunner } from '../queries/query-runner.js';
import { GrantUsage } from '../usage/grant-usage.js';
import { reportPage } from './report-page.js';

const OLD_GATEWAY =
  'A gateway of version 0.1 is still running, and records no uses, so a grant in use may look unused.';

/** Lists everyone's effective access, a page at a time. */
@Injectable()
export class ReportsHandlers {
  constructor(
    private readonly queries: QueryRunner,
    private readonly usage: GrantUsage,
  ) {}

  @OnPost(AccessReport)
  async report(report: AccessReport, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(AccessReport, user, async (context) => {
      const page = await reportPage(context, this.usage, report.spec);
      const isFirstWithUses = page.usageSince !== undefined && report.spec.continue === undefined;
      return isFirstWithUses && (await servicesOfFirstRelease(context.database)).includes('gateway')
        ? { ...page, notes: [...(page.notes ?? []), OLD_GATEWAY] }
        : page;
    });
    return { ...report, status };
  }
}
