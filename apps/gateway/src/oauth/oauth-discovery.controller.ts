import { Controller, Get, Inject, Redirect } from '@nestjs/common';
import { OAUTH_PATHS, oauthMetadata } from '@postern/contracts';
import { SETTINGS, type Settings } from '@postern/settings';

/** How clients that know only the API find the OAuth server. They have no credentials yet. */
@Controller()
export class OAuthDiscoveryController {
  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  @Get(OAUTH_PATHS.metadata)
  metadata() {
    return oauthMetadata(this.settings.oauthPublicUrl);
  }

  @Get(OAUTH_PATHS.tokenRequest)
  @Redirect()
  requestToken() {
    return { url: this.settings.oauthPublicUrl + OAUTH_PATHS.tokenRequest };
  }
}
