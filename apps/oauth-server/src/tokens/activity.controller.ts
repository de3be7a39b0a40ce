import { Controller } from '@nestjs/common';
import { OAuthAccessToken } from '@postern/api';
import { recordTokenUse, type RequestOf } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { MessageHandler } from '@postern/runtime';
import { TokenActivity } from './activity.js';

@Controller()
export class ActivityController {
  constructor(
    private readonly store: EventStore,
    private readonly activity: TokenActivity,
  ) {}

  @MessageHandler(recordTokenUse)
  async record({ name, position }: RequestOf<typeof recordTokenUse>) {
    await this.store.catchUpTo(position);
    const token = await this.store.get(OAuthAccessToken, name);
    const deadline = token ? await this.activity.recordUse(token, Date.now()) : 0;
    // The deadline is Infinity if the timeout was just removed, and JSON cannot express that.
    return { lapsesAt: Math.min(deadline, Number.MAX_SAFE_INTEGER) };
  }
}
