import { Injectable } from '@nestjs/common';
import { kindId, storedKindOf, type ApiObject, type Kind } from '@postern/api';
import { revealObjects } from '@postern/contracts';
import { View } from '@postern/event-store';
import { ConcurrencyLimiter, Services } from '@postern/runtime';
import type { ApiRequest } from '../requests/api-request.js';
import type { Call } from '../requests/call.js';

/** A Table's cells are made from the stored form. */
export const needsSecrets = ({ table }: ApiRequest) => !table || table.includeObject === 'Object';

/** The gateway has no secret fields. Their owner opens them. */
@Injectable()
export class Revealer {
  private readonly turns = new ConcurrencyLimiter({
    name: 'reads of secrets',
    perCaller: { running: 2, waiting: Infinity },
    total: { running: 8, waiting: Infinity },
    maxWaitMs: 20_000,
  });

  constructor(
    private readonly services: Services,
    private readonly view: View,
  ) {}

  /** As many of the objects as one answer holds, whole and as they are now, with `null` for one that has gone. */
  async reveal({ caller, share }: Call, served: Kind, stored: ApiObject[]): Promise<(ApiObject | null)[]> {
    const kind = storedKindOf(served);
    const { owner } = kind;
    if (owner === 'gateway') throw new Error(`${kind.kind} has no secret fields`);
    const names = stored.map(({ metadata: { name, namespace } }) => ({ name, namespace }));
    const request = { requestId: caller.requestId, position: this.view.position, kind: kindId(kind), names };
    return (await this.turns.run(share.group, () => this.services.ask(revealObjects(owner), request)))
      .objects;
  }
}
