import { Injectable } from '@nestjs/common';
import { type ApiObject, DisabledUser, type LoginSession, User } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore, type Reference } from '@postern/event-store';
import { revokeSession } from '../sessions/revoke-session.js';
import { CODES, REFRESH_TOKENS, SESSIONS, TOKENS } from '../storage.js';

/** A disabled user's sessions and tokens have already stopped working. Deleting them keeps it so after `enable`. */
@Injectable()
export class UserLogins {
  constructor(private readonly store: EventStore) {}

  /** It stops as soon as the user is enabled, so that it never takes a later login. */
  async revokeIfDisabled(name: string, requestId?: string): Promise<void> {
    await this.store.barrier();
    const userUID = (await this.store.get(User, name))?.metadata.uid;
    if (!userUID) return;
    const origin = { ...systemOrigin('disabled-user'), ...(requestId && { requestId }) };
    for (const table of [SESSIONS, CODES, REFRESH_TOKENS, TOKENS]) {
      const rows = await this.store.snapshot().rows<ApiObject, Reference>(table.where({ userUID }));
      for (let done = 0; done < rows.length;) {
        const { result } = await this.store.decide(origin, (uow) => {
          if (!uow.get(DisabledUser, name)) return undefined;
          return uow.batch(rows.slice(done), (row) => {
            const grant = uow.get<ApiObject>(table.kind, row.name);
            if (grant && table === SESSIONS) revokeSession(uow, grant as LoginSession);
            else if (grant) uow.delete(table.kind, grant);
          });
        });
        if (result === undefined) return;
        done += result;
      }
    }
  }
}
