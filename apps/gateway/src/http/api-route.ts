import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StatusError } from '@postern/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../access/access.js';
import type { Caller } from '../authentication/gate.js';
import { Bodies, type Body } from '../bodies/bodies.js';
import { CONSOLE_PATH, isBrowserAtRoot } from '../console/front-door.js';
import type { ApiRequest, Target } from '../requests/api-request.js';
import { Costs } from '../requests/costs.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { Pipeline } from '../requests/pipeline.js';
import { Refusals } from '../requests/refusals.js';
import { noSuchPath } from '../requests/routing.js';
import { WatchRoute } from '../watch/watch-route.js';
import { tableAskedFor } from './accept.js';
import { contentOf } from './content.js';
import { documentAt, type Document } from './documents.js';
import { HttpIncoming } from './incoming.js';
import { pagingOf } from './paging-options.js';
import { sendRefusal, sendReply } from './replies.js';
import { parseUrl } from './url.js';

/** Every path that no controller claims. It is a plain Fastify route, since Nest's pipeline would slow each decision. */
@Injectable()
export class ApiRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly bodies: Bodies,
    private readonly costs: Costs,
    private readonly pipeline: Pipeline,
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
    const incoming = new HttpIncoming(request);
    reply.header('audit-id', incoming.requestId).header('cache-control', 'no-store');
    let body: Body | undefined;
    try {
      body = await this.bodies.read(incoming);
      await this.serve(incoming, body, reply);
    } catch (error) {
      sendRefusal(reply, this.refusals.of(error, incoming));
    } finally {
      body?.release?.();
    }
  }

  private serve(incoming: HttpIncoming, body: Body, reply: FastifyReply): Promise<unknown> {
    try {
      return this.route(incoming, body, reply);
    } catch (error) {
      // An invalid credential is 401, whatever else is wrong.
      return this.pipeline.run(incoming, {
        dispatch() {
          throw error;
        },
      });
    }
  }

  private route(incoming: HttpIncoming, body: Body, reply: FastifyReply): Promise<unknown> {
    const { request, credentials } = incoming;
    const { path, query, target } = parseUrl(request.method, request.url);
    if (!target) {
      return this.pipeline.run(incoming, {
        dispatch: ({ caller }) => this.document(caller, path, request),
        send: ({ type, content }) => void reply.header('content-type', type).send(content),
      });
    }
    const asked = apiRequestOf(target, query, request, body);
    if (asked.verb === 'watch') return this.watches.serve(incoming, asked, query, reply);
    return this.pipeline.run(incoming, {
      cost: this.costs.of(asked, body.length, credentials.token),
      dispatch: (call) => this.dispatcher.run(call, asked),
      send: (answer) => sendReply(reply, answer),
    });
  }

  private document({ user }: Caller, path: string, { method, headers }: FastifyRequest): Document {
    this.access.require(user, { verb: method.toLowerCase(), path });
    const document = documentAt(path, headers.accept);
    if (!document) throw noSuchPath();
    if (method !== 'GET' && method !== 'HEAD')
      throw new StatusError('MethodNotAllowed', 'this path can only be read');
    return document;
  }
}

function apiRequestOf(
  target: Target,
  query: URLSearchParams,
  { headers }: FastifyRequest,
  body: Body,
): ApiRequest {
  const { verb } = target;
  const isRead = verb === 'get' || verb === 'list' || verb === 'watch';
  return {
    labelSelector: query.get('labelSelector') ?? undefined,
    fieldSelector: query.get('fieldSelector') ?? undefined,
    table: isRead ? tableAskedFor(headers.accept, query) : undefined,
    content: isRead ? undefined : () => contentOf(verb, query, headers['content-type'], body.decoded),
    ...target,
    ...(verb === 'list' && pagingOf(query)),
  };
}
