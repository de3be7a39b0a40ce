import { Injectable } from '@nestjs/common';
import { ClusterRoleBinding, Group, type Kind, RoleBinding } from '@postern/api';
import { asKey, Projection } from '@postern/event-store';
import type { Principal } from '@postern/rbac';
import { mentionOf, MENTIONS } from '../queries/history-tables.js';
import type { LogReader } from '../queries/log-reader.js';
import { MADE_CREDENTIALS, MANY_PEOPLE, mentionOfUser, PEOPLE_MENTIONS } from './tables.js';

/**
 * Rows are only ever added, so paging by offset may repeat one, but never skips one. And unlike a name, an offset
 * reveals no object that the caller may not read.
 */
interface Range {
  offset: number;
  limit: number;
}

export interface Named {
  namespace: string;
  name: string;
}

const keysOf = (principals: readonly Principal[]) => [MANY_PEOPLE, ...principals.map(mentionOf).map(asKey)];

/** Finds the objects that have ever named a person, including those that are gone, and the RoleBindings of many people. */
@Injectable()
export class PastMentions {
  constructor(private readonly projection: Projection) {}

  objectsNaming(log: LogReader, kind: Kind, user: string, { offset, limit }: Range) {
    const [table, namespace] =
      kind === Group || kind === ClusterRoleBinding ? [MENTIONS, "''"] : [PEOPLE_MENTIONS, 'namespace'];
    // Each range of the index is in order already, so a page sorts no more rows than it passes.
    const withMention = (mention: string) =>
      `(select ${namespace} as namespace, name from ${this.projection.nameOf(table)}
        where mention = ${mention} and kind = $3 order by 1, 2 limit $4::bigint + $5::bigint)`;
    return log.query<Named>(
      `${withMention('$1')} union ${withMention('$2')} order by 1, 2 offset $4 limit $5`,
      [asKey(mentionOfUser(user)), MANY_PEOPLE, kind.kind, offset, limit],
    );
  }

  async projectsWith(log: LogReader, principals: readonly Principal[], { offset, limit }: Range) {
    const rows = await log.query<{ namespace: string }>(
      `select distinct namespace from ${this.projection.nameOf(PEOPLE_MENTIONS)}
       where mention = any ($1) and kind = $2 order by 1 offset $3 limit $4`,
      [keysOf(principals), RoleBinding.kind, offset, limit],
    );
    return rows.map(({ namespace }) => namespace);
  }

  async bindingsIn(log: LogReader, project: string, principals: readonly Principal[]): Promise<Named[]> {
    // The limit is one more than what is left, so that `count` throws if there are too many.
    const rows = await log.query<{ name: string }>(
      `select name from ${this.projection.nameOf(PEOPLE_MENTIONS)}
       where mention = any ($1) and kind = $2 and namespace = $3 limit $4`,
      [keysOf(principals), RoleBinding.kind, project, Math.max(0, log.eventsLeft) + 1],
    );
    log.count(rows.length);
    return [...new Set(rows.map(({ name }) => name))].map((name) => ({ namespace: project, name }));
  }

  credentialsMadeBy(log: LogReader, user: string, { offset, limit }: Range) {
    return log.query<{ kind: string; name: string; uid: string }>(
      `select kind, name, uid from ${this.projection.nameOf(MADE_CREDENTIALS)}
       where maker = $1 order by 1, 2, 3 offset $2 limit $3`,
      [asKey(user), offset, limit],
    );
  }
}
