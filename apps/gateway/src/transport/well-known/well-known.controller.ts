import { createPublicKey } from 'node:crypto';
import { Controller, Get, Header, Req, Redirect } from '@nestjs/common';
import { SigningKey } from '@postern/api';
import { OAUTH_PATHS, oauthMetadata } from '@postern/contracts';
import { View } from '@postern/event-store';
import { Settings } from '@postern/settings';
import type { FastifyRequest } from 'fastify';
import { NonResourceHandler } from '../http/non-resource-handler.js';

const JWKS_PATH = '/openid/v1/jwks';

/** The discovery documents of the OAuth server, and of the issuer of service account tokens. */
@Controller()
export class WellKnownController {
  constructor(
    private readonly handler: NonResourceHandler,
    private readonly view: View,
    private readonly settings: Settings,
  ) {}

  /** How clients that know only the API find the OAuth server. They have no credentials yet. */
  @Get(OAUTH_PATHS.metadata)
  metadata() {
    return oauthMetadata(this.settings.oauthPublicUrl);
  }

  @Get(OAUTH_PATHS.tokenRequest)
  @Redirect()
  requestToken() {
    return { url: this.settings.oauthPublicUrl + OAUTH_PATHS.tokenRequest };
  }

  /** What another system needs to verify service accounts' requested tokens by itself. */
  @Get('/.well-known/openid-configuration')
  async configuration(@Req() request: FastifyRequest) {
    const keys = await this.keys(request);
    const issuer = this.settings.publicUrl;
    return {
      issuer,
      jwks_uri: issuer + JWKS_PATH,
      response_types_supported: ['id_token'],
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: [...new Set(keys.map((key) => key.algorithm))].sort(),
    };
  }

  @Get(JWKS_PATH)
  @Header('cache-control', 'no-cache')
  async keySet(@Req() request: FastifyRequest) {
    const keys = await this.keys(request);
    return {
      keys: keys.map(({ algorithm, keyID, publicKey }) => ({
        use: 'sig',
        kid: keyID,
        alg: algorithm,
        ...createPublicKey(publicKey).export({ format: 'jwk' }),
      })),
    };
  }

  private async keys(request: FastifyRequest) {
    const all = await this.handler.handle(request, () => this.view.list(SigningKey));
    return all.flatMap(({ spec, status }) => (status && spec.purpose === 'account-tokens' ? [status] : []));
  }
}
