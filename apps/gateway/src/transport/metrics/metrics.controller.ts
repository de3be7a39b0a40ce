import { Controller, Get, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { NonResourceHandler } from '../http/non-resource-handler.js';
import { Metrics } from './metrics.js';

/** A scrape asks every service. */
const SCRAPE_WEIGHT = 8;

@Controller()
export class MetricsController {
  constructor(
    private readonly handler: NonResourceHandler,
    private readonly metrics: Metrics,
  ) {}

  @Get('metrics')
  async scrape(@Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const { type, text } = await this.handler.handle(request, () => this.metrics.scrape(), {
      queue: 'reads',
      weight: SCRAPE_WEIGHT,
    });
    reply.header('content-type', type).header('cache-control', 'no-store').send(text);
  }
}
