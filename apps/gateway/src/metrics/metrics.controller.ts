import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { PathGuard } from '../access/path-guard.js';
import { Metrics } from './metrics.js';

@Controller()
export class MetricsController {
  constructor(
    private readonly guard: PathGuard,
    private readonly metrics: Metrics,
  ) {}

  @Get('metrics')
  async scrape(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    await this.guard.require(request);
    const { type, text } = await this.metrics.scrape();
    reply.header('content-type', type).header('cache-control', 'no-store').send(text);
  }
}
