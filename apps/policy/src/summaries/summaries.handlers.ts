import { Injectable } from '@nestjs/common';
import { AccessSummary, ServiceAccount, type SubjectReference, User } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { View } from '@postern/event-store';
import { OnPost } from '@postern/resources';
import { streamOf } from '../queries/past-events.js';
import { type QueryContext, QueryRunner } from '../queries/query-runner.js';
import { GrantUsage } from '../usage/grant-usage.js';
import { HOLDER_BINDINGS } from './holder-bindings.js';
import { withLastUses } from './last-uses.js';
import { summarize } from './summarize.js';

/** When the name was last given to a user or an account. Earlier uses were somebody else's. */
async function nameHeldSince({ past, position }: QueryContext, { kind, name, namespace }: SubjectReference) {
  if (kind === 'Group') return 0;
  const created = await past.lastChange(
    streamOf(kind === 'User' ? User : ServiceAccount, name, namespace),
    position,
    ['created'],
  );
  return created ? Date.parse(created.time) : 0;
}

/** Lists what a user, a group or a service account holds. */
@Injectable()
export class SummariesHandlers {
  constructor(
    private readonly queries: QueryRunner,
    private readonly view: View,
    private readonly usage: GrantUsage,
  ) {}

  @OnPost(AccessSummary)
  async summarize(summary: AccessSummary, { context: { user } }: ResourceCommand) {
    const { spec } = summary;
    const status = await this.queries.run(AccessSummary, user, async (context) => {
      const found = await summarize(context, spec, this.view.index(HOLDER_BINDINGS).projects());
      const holder = spec.group ? undefined : (spec.user ?? user.name);
      const since = await nameHeldSince(context, found.subject);
      return {
        ...found,
        grants: await withLastUses(this.usage, context.database, found.grants, holder, since),
        usesRecordedSince: new Date(await this.usage.recordedSince(context.database)).toISOString(),
      };
    });
    return { ...summary, status };
  }
}
