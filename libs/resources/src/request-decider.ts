import { Injectable } from '@nestjs/common';
import { originOf, type ResourceCommand } from '@postern/contracts';
import { EventStore, type Decided, type Decider } from '@postern/event-store';
import { Quotas } from './quotas.js';

/** Decides the writes that callers ask for. Each is stored only if its caller may still make it, and there is room. */
@Injectable()
export class RequestDecider {
  constructor(
    private readonly store: EventStore,
    private readonly quotas: Quotas,
  ) {}

  async decide<Result>(
    { context, namespace, dryRun }: Pick<ResourceCommand, 'context' | 'namespace' | 'dryRun'>,
    decider: Decider<Result>,
  ): Promise<Decided<Result> & { warnings: string[] }> {
    const { authorization } = context;
    const warnings = new Set<string>();
    const decided = await this.store.decide<Result>(
      originOf(context),
      (uow) => {
        warnings.clear();
        const result = decider(uow);
        if (!authorization) return result;
        uow.relyOnGateway({ at: authorization.at, streams: new Set(authorization.streams), sets: [] });
        if (namespace) this.quotas.requireRoomIn(uow, namespace, authorization, (text) => warnings.add(text));
        return result;
      },
      { dryRun },
    );
    return { ...decided, warnings: [...warnings] };
  }
}
