import { Get, Inject } from '@nestjs/common';
import { OAUTH_PATHS } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { needsConsent } from '../consent/consent.js';
import { Endpoints } from '../http/endpoints.js';
import { CurrentVisit, Visit } from '../http/visit.js';
import { AuthorizationFlow } from './authorization-flow.js';

@Endpoints()
export class AuthorizeController {
  constructor(
    private readonly store: EventStore,
    private readonly flow: AuthorizationFlow,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get(OAUTH_PATHS.authorize)
  async authorize(@CurrentVisit() visit: Visit): Promise<void> {
    const authorization = await this.flow.open(visit);
    if (!authorization) return;
    if (await this.store.read((reader) => needsConsent(reader, authorization)))
      this.flow.askForConsent(visit, authorization);
    else await this.flow.grant(visit, authorization);
  }

  @Get(OAUTH_PATHS.tokenImplicit)
  implicit(@CurrentVisit() visit: Visit): void {
    const page = this.settings.oauthPublicUrl + OAUTH_PATHS.tokenRequest;
    visit.sendText(200, `Command-line logins end at this address. To get a token in a browser, open ${page}`);
  }
}
