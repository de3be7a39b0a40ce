import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StatusError } from '@postern/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import { credentialsOf } from '../authentication/credentials.js';
import { Gate, type Caller } from '../authentication/gate.js';
import { CONSOLE_PATH, isBrowserAtRoot } from '../console/front-door.js';
import type { ApiRequest, Target } from '../requests/api-request.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { Refusals } from '../requests/refusals.js';
import { newRequestId } from '../requests/request-id.js';
import { noSuchPath } from '../requests/routing.js';
import { WatchRoute } from '../watch/watch-route.js';
import { tableAskedFor } from './accept.js';
import { loggedAction } from './attempts.js';
import { readBody } from './body.js';
import { contentOf } from './content.js';
import { documentAt } from './documents.js';
import { pagingOf } from './paging-options.js';
import { sendRefusal, sendReply } from './replies.js';
import { parseUrl } from './url.js';

/** Every path that no controller claims. It is a plain Fastify route, since Nest's pipeline would slow each decision. */
@Injectable()
export class ApiRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly gate: Gate,
    private readonly access: Access,
    private readonly dispatcher: Dispatcher,
    private readonly watches: WatchRoute,
    private readonly refusals: Refusals,
  ) {}

  onModuleInit(): void {
    const serve = (request: FastifyRequest, reply: FastifyReply) =>
      void (isBrowserAtRoot(request) ? reply.redirect(CONSOLE_PATH) : this.handle(request, reply));
    // Answered from the first hook: on Node.js 20, Fastify's reading of a body is a sixth of a review's cost.
    this.host.httpAdapter.getInstance<FastifyInstance>().all('/*', { onRequest: serve }, serve);
  }

  private async handle(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const requestId = newRequestId();
    reply.header('audit-id', requestId).header('cache-control', 'no-store');
    let caller: Caller | undefined;
    try {
      // Before the barrier, so that a body that is sent slowly cannot outlast a revocation.
      const bytes = await readBody(request.raw);
      const credentials = credentialsOf(request.raw);
      caller = await this.gate.admit(credentials, requestId);
      const { path, query, target } = parseUrl(request.method, request.url);
      const asked = target && apiRequestOf(target, query, request, bytes);
      if (!asked) this.sendDocument(caller, path, request, reply);
      else if (asked.verb !== 'watch') sendReply(reply, await this.dispatcher.run(caller, asked));
      else await this.watches.serve({ caller, credentials, request: asked, query }, request, reply);
    } catch (error) {
      const action = loggedAction(request.method, request.url);
      sendRefusal(reply, this.refusals.of(error, { requestId, action, address: request.ip, caller }));
    }
  }

  private sendDocument(
    { user }: Caller,
    path: string,
    { method, headers }: FastifyRequest,
    reply: FastifyReply,
  ): void {
    this.access.require(user, { verb: method.toLowerCase(), path });
    const document = documentAt(path, headers.accept);
    if (!document) throw noSuchPath();
    if (method !== 'GET' && method !== 'HEAD')
      throw new StatusError('MethodNotAllowed', 'this path can only be read');
    reply.header('content-type', document.type).send(document.content);
  }
}

function apiRequestOf(
  target: Target,
  query: URLSearchParams,
  { headers }: FastifyRequest,
  bytes: Buffer,
): ApiRequest {
  const { verb } = target;
  const isRead = verb === 'get' || verb === 'list' || verb === 'watch';
  return {
    labelSelector: query.get('labelSelector') ?? undefined,
    fieldSelector: query.get('fieldSelector') ?? undefined,
    table: isRead ? tableAskedFor(headers.accept, query) : undefined,
    content: isRead ? undefined : () => contentOf(verb, query, headers['content-type'], bytes),
    ...target,
    ...(verb === 'list' && pagingOf(query)),
  };
}
