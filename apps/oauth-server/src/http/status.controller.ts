import { Controller, Get, Inject } from '@nestjs/common';
import { OAUTH_PATHS, oauthMetadata } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Readiness } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import { CurrentVisit, Visit } from './visit.js';

/** What the server says about itself, to anyone. */
@Controller()
export class StatusController {
  constructor(
    private readonly store: EventStore,
    private readonly readiness: Readiness,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get(OAUTH_PATHS.metadata)
  metadata() {
    return oauthMetadata(this.settings.oauthPublicUrl);
  }

  @Get(['livez', 'healthz'])
  live() {
    return 'ok';
  }

  @Get('readyz')
  async ready(@CurrentVisit() visit: Visit) {
    const unmet = await this.store.barrier().then(
      () => this.readiness.unmet(),
      () => ['the event log'],
    );
    if (unmet.length > 0) visit.sendText(503, `waiting for ${unmet.join(', ')}`);
    else void visit.reply.send('ok');
  }
}
