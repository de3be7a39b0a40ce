import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import { credentialsOf } from '../authentication/credentials.js';
import { Gate, type Caller } from '../authentication/gate.js';
import { sendRefusal } from '../http/replies.js';
import { Refusals } from '../requests/refusals.js';
import { newRequestId } from '../requests/request-id.js';
import { Metrics } from './metrics.js';

const PATH = '/metrics';

@Controller()
export class MetricsController {
  constructor(
    private readonly gate: Gate,
    private readonly access: Access,
    private readonly metrics: Metrics,
    private readonly refusals: Refusals,
  ) {}

  @Get(PATH)
  async scrape(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const requestId = newRequestId();
    reply.header('audit-id', requestId).header('cache-control', 'no-store');
    let caller: Caller | undefined;
    try {
      caller = await this.gate.admit(credentialsOf(request.raw), requestId);
      this.access.require(caller.user, { verb: 'get', path: PATH });
      const { type, text } = await this.metrics.scrape();
      reply.header('content-type', type).send(text);
    } catch (error) {
      sendRefusal(
        reply,
        this.refusals.of(error, { requestId, action: `GET ${PATH}`, address: request.ip, caller }),
      );
    }
  }
}
