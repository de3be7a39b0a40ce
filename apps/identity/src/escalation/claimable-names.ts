import { Injectable } from '@nestjs/common';
import type { Identity } from '@postern/api';
import { Database } from '@postern/database';
import { parseEvent, type UnitOfWork } from '@postern/event-store';

/** An Identity normally changes only a few times. */
const MAX_EVENTS = 1_000;
const MAX_BYTES = 4 * 1024 * 1024;

/** The user names that an identity could claim at its next login, if it were no longer mapped. */
export type Claimable = readonly string[] | 'anyone';

const namesIn = ({ user, extra, providerUserName }: Identity) => [
  extra?.preferred_username ?? providerUserName,
  ...(user.name ? [user.name] : []),
];

/** Reads an Identity's history, because unmapping erases its user's name, and its other fields can be edited. */
@Injectable()
export class ClaimableNames {
  constructor(private readonly database: Database) {}

  of(uow: UnitOfWork, { metadata: { name, resourceVersion = '0' } }: Identity): Claimable {
    return uow.prepared(`claimable/${name}/${resourceVersion}`, () => this.read(name, resourceVersion));
  }

  private async read(name: string, version: string): Promise<Claimable> {
    const rows = await this.database.query<{ event: string | null }>(
      `select case when sum(bytes) over (order by position) <= ${MAX_BYTES} then event end as event from log.events
       where kind = 'Identity' and namespace = '' and name = $1 and position <= $2
       order by position limit ${MAX_EVENTS + 1}`,
      [name, version],
    );
    const events = rows.flatMap(({ event }) => event ?? []);
    if (events.length < rows.length || events.length > MAX_EVENTS) return 'anyone';
    return [...new Set(events.flatMap((json) => namesIn(parseEvent(json).data.object as Identity)))];
  }
}
