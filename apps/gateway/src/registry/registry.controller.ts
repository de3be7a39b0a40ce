import { Controller, Get, Header, HttpCode, Inject, Post, Req } from '@nestjs/common';
import { SigningKey, timestamp } from '@postern/api';
import { signRegistryToken } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { LOGGER, Services, type Logger } from '@postern/runtime';
import type { FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import { PROJECT_INDEX } from '../access/projects.js';
import { readSmallBody } from '../bodies/bodies.js';
import { incomingOf, type HttpIncoming } from '../http/incoming.js';
import type { Call } from '../requests/call.js';
import { Pipeline } from '../requests/pipeline.js';
import { grant } from './granting.js';
import { fromForm, fromQuery, type RegistryTokenRequest } from './token-request.js';

/** The token service of a stock Distribution registry. */
@Controller('registry')
export class RegistryController {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly access: Access,
    private readonly store: EventStore,
    private readonly view: View,
    private readonly services: Services,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  @Get('token')
  @Header('cache-control', 'no-store')
  tokenForQuery(@Req() request: FastifyRequest) {
    const { url, headers } = request;
    const query = new URLSearchParams(/\?.*/s.exec(url)?.[0]);
    return this.serve(fromQuery(query, headers.authorization), incomingOf(request));
  }

  @Post('token')
  @HttpCode(200)
  @Header('cache-control', 'no-store')
  async tokenForForm(@Req() request: FastifyRequest) {
    const form = new URLSearchParams(String(await readSmallBody(incomingOf(request))));
    return this.serve(fromForm(form), incomingOf(request));
  }

  /** The registry's `rootcertbundle`. It holds nothing secret, so anyone may read it. */
  @Get('certificates')
  async certificates(): Promise<string> {
    await this.store.barrier();
    return this.view
      .list(SigningKey)
      .flatMap(({ status }) => (status?.certificate ? `${status.certificate.trim()}\n` : []))
      .join('');
  }

  private serve(asked: RegistryTokenRequest, incoming: HttpIncoming) {
    incoming.credentials = { token: asked.token };
    return this.pipeline.run(incoming, {
      cost: { queue: 'registry tokens' },
      dispatch: (call) => this.issue(call, asked, incoming.address),
    });
  }

  private async issue({ caller }: Call, { service, wanted }: RegistryTokenRequest, address: string) {
    const { user, position, requestId } = caller;
    const access = grant(wanted, {
      isActiveProject: (name) => this.view.index(PROJECT_INDEX).get(name)?.isActive ?? false,
      allows: (attributes) => this.access.decide(user, attributes).allowed,
    });
    const request = { position, requestId, subject: user.name, service, access };
    const { token, issuedAt, lifetimeSeconds } = await this.services.ask(signRegistryToken, request);
    // The registry's own log is all that records what the token is then used for.
    const line = { audit: 'registry-token', requestId, user: user.name, address, wanted, granted: access };
    this.logger.info(line, 'issued a registry token');
    return { token, access_token: token, expires_in: lifetimeSeconds, issued_at: timestamp(issuedAt) };
  }
}
