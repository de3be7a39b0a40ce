import { Controller, Get, Header, HttpCode, Post, Req } from '@nestjs/common';
import { SigningKey, timestamp } from '@postern/api';
import { signRegistryToken } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { Logger, RpcClient } from '@postern/runtime';
import type { FastifyRequest } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { Call } from '../../request/call.js';
import { PROJECT_INDEX } from '../../storage/project-index.js';
import { readSmallBody } from '../http/body-parser.js';
import { incomingOf, type HttpRequest } from '../http/http-request.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { RequestAudit } from '../pipeline/request-audit.js';
import { grantedAccess } from './granted-access.js';
import { fromForm, fromQuery, type RegistryTokenRequest } from './token-request.js';

/** The token service of a stock Distribution registry. */
@Controller('registry')
export class RegistryController {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly audit: RequestAudit,
    private readonly logger: Logger,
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

  private serve(tokenRequest: RegistryTokenRequest, incoming: HttpRequest) {
    incoming.credentials = { token: tokenRequest.token };
    return this.pipeline.run(incoming, {
      cost: { queue: 'registry tokens' },
      handle: (call) => this.issue(call, tokenRequest, incoming),
    });
  }

  private async issue({ caller }: Call, { service, wanted }: RegistryTokenRequest, incoming: HttpRequest) {
    const { address } = incoming;
    const { user, position, requestId } = caller;
    const access = grantedAccess(wanted, {
      isActiveProject: (name) => this.view.index(PROJECT_INDEX).get(name)?.isActive ?? false,
      allows: (attributes) => this.authorizer.decide(user, attributes).allowed,
    });
    const request = { position, requestId, subject: user.name, service, access };
    const { token, issuedAt, lifetimeSeconds } = await this.rpc.send(signRegistryToken, request);
    // The registry's own log is all that records what the token is then used for.
    const line = { audit: 'registry-token', requestId, user: user.name, address, wanted, granted: access };
    this.logger.info(line, 'issued a registry token');
    this.audit.registryToken(incoming, access);
    return { token, access_token: token, expires_in: lifetimeSeconds, issued_at: timestamp(issuedAt) };
  }
}
