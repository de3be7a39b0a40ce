import { createPublicKey } from 'node:crypto';
import { Controller, Get, Header, Inject, Req } from '@nestjs/common';
import { SigningKey } from '@postern/api';
import { View } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import type { FastifyRequest } from 'fastify';
import { PathGuard } from '../access/path-guard.js';

const JWKS_PATH = '/openid/v1/jwks';

/** What another system needs to verify accounts' requested tokens by itself. */
@Controller()
export class IssuerController {
  constructor(
    private readonly guard: PathGuard,
    private readonly view: View,
    @Inject(SETTINGS) private readonly settings: Settings,
  ) {}

  @Get('/.well-known/openid-configuration')
  async configuration(@Req() request: FastifyRequest) {
    const keys = await this.guard.run(request, () => this.keys());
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
    const keys = await this.guard.run(request, () => this.keys());
    return {
      keys: keys.map(({ algorithm, keyID, publicKey }) => ({
        use: 'sig',
        kid: keyID,
        alg: algorithm,
        ...createPublicKey(publicKey).export({ format: 'jwk' }),
      })),
    };
  }

  private keys() {
    return this.view
      .list(SigningKey)
      .flatMap(({ spec, status }) => (status && spec.purpose === 'account-tokens' ? [status] : []));
  }
}
