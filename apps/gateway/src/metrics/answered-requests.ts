import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { LOGGER, type Logger } from '@postern/runtime';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { loggedAction } from '../http/incoming.js';
import { Metrics } from './metrics.js';

/** A watch lasts as long as its client likes, which says nothing of the gateway. */
const WATCH = /[?&]watch=(?!false|0)|^\/(api|apis\/[^/]+)\/[^/]+\/watch\//;

/** Times every HTTP request, and logs it when debugging. */
@Injectable()
export class AnsweredRequests implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly metrics: Metrics,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  onModuleInit(): void {
    this.host.httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, done) => {
      this.record(request, reply);
      done();
    });
  }

  private record({ method, url }: FastifyRequest, reply: FastifyReply): void {
    const { statusCode: code, elapsedTime: ms } = reply;
    if (!WATCH.test(url)) this.metrics.observeRequest(method, code, ms / 1000);
    if (!this.logger.isLevelEnabled('debug')) return;
    const action = loggedAction(method, url);
    this.logger.debug({ requestId: reply.getHeader('audit-id'), action, code, ms }, 'answered a request');
  }
}
