import { Controller } from '@nestjs/common';
import { OAuthAccessToken } from '@postern/api';
import { recordTokenUse, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Answers } from '@postern/runtime';
import { TokenActivity } from './activity.js';

@Controller()
export class ActivityController {
  constructor(
    private readonly store: EventStore,
    private readonly activity: TokenActivity,
  ) {}

  @Answers(recordTokenUse)
  async record({ name, position }: RequestOf<typeof recordTokenUse>) {
    await this.store.reach(position);
    const token = await this.store.get(OAuthAccessToken, name);
    const lapsesAt = token ? await this.activity.recordUse(token, Date.now()) : 0;
    // JSON has no infinity, which is the answer if the timeout has just been lifted.
    return { lapsesAt: Math.min(lapsesAt, Number.MAX_SAFE_INTEGER) };
  }
}
