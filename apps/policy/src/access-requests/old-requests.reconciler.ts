import { Injectable } from '@nestjs/common';
import { AccessRequest } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { deleteAll, Periodic } from '@postern/reconcilers';
import { ACCESS_REQUESTS } from './table.js';

const ORIGIN = systemOrigin('access-requests');
const CHECK_EVERY_MS = 1_000;
const KEPT_MS = 30 * 86_400_000;

function expire(uow: UnitOfWork, name: string): void {
  const request = uow.get(AccessRequest, name);
  if (request?.status?.state !== 'Pending') return;
  const status = { ...request.status, state: 'Expired' as const };
  uow.put(AccessRequest, { ...request, status }, 'access-request.expired');
}

@Injectable()
export class OldRequestsCleanup {
  constructor(private readonly store: EventStore) {}

  /** Tells subscribers of the expiry. An expired request cannot be approved even if this does not run. */
  @Periodic('expired-access-requests', CHECK_EVERY_MS)
  async recordExpiries(): Promise<void> {
    for await (const rows of this.store.snapshot().scan(ACCESS_REQUESTS.upTo('pendingUntil', Date.now())))
      for (let done = 0; done < rows.length;) {
        const { result } = await this.store.decide(ORIGIN, (uow) =>
          uow.batch(rows.slice(done), ({ name }) => expire(uow, name)),
        );
        done += result;
      }
  }

  @Periodic('closed-access-requests', 5 * CHECK_EVERY_MS)
  async deleteClosed(): Promise<void> {
    await deleteAll(this.store, ORIGIN, ACCESS_REQUESTS.upTo('endsAt', Date.now() - KEPT_MS));
  }
}
