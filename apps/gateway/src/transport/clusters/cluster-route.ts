import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { HttpRequest } from '../http/http-request.js';
import { sendError } from '../http/replies.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { ClusterFront } from './front/cluster-front.js';
import { parseClusterUrl } from './proxy/cluster-url.js';
import { addWarnings, impersonationWarnings } from './proxy/warnings.js';

/** Serves `/clusters/<name>`. It is a raw Fastify route, because bodies are streamed and never parsed. */
@Injectable()
export class ClusterRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly front: ClusterFront,
    private readonly errors: ErrorReporter,
  ) {}

  onModuleInit(): void {
    const serve = (request: FastifyRequest, reply: FastifyReply) => void this.handle(request, reply);
    this.host.httpAdapter.getInstance<FastifyInstance>().all('/clusters/*', { onRequest: serve }, serve);
  }

  private async handle(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const incoming = new HttpRequest(request);
    reply.header('audit-id', incoming.requestId).header('cache-control', 'no-store');
    addWarnings(reply, impersonationWarnings(request.headers));
    try {
      const url = parseClusterUrl(request.method, request.url);
      incoming.target = url;
      await this.front.serve({ incoming, reply, ...url });
    } catch (error) {
      sendError(reply, this.errors.report(error, incoming));
    }
  }
}
