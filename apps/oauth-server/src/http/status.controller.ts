import { Controller, Get } from '@nestjs/common';
import { OAUTH_PATHS, oauthMetadata } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Readiness } from '@postern/runtime';
import { Settings } from '@postern/settings';
import { Context, HttpContext } from './http-context.js';

/** The discovery document and the health checks, which need no authentication. */
@Controller()
export class StatusController {
  constructor(
    private readonly store: EventStore,
    private readonly readiness: Readiness,
    private readonly settings: Settings,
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
  async ready(@Context() ctx: HttpContext) {
    const unmet = await this.store.barrier().then(
      () => this.readiness.unmet(),
      () => ['the event log'],
    );
    if (unmet.length > 0) ctx.sendText(503, `waiting for ${unmet.join(', ')}`);
    else void ctx.reply.send('ok');
  }
}
