import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StatusError } from '@postern/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { ApiRequest, Target } from '../../request/api-request.js';
import type { Caller } from '../../request/call.js';
import { noSuchPath } from '../../request/routing.js';
import { BodyParser, type Body } from '../http/body-parser.js';
import { HttpRequest } from '../http/http-request.js';
import { sendError, sendReply } from '../http/replies.js';
import { CostEstimator } from '../pipeline/cost-estimator.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { requestedTable } from './accept.js';
import { contentOf } from './content.js';
import { documentAt, type Document } from './documents.js';
import { pagingOf } from './paging-options.js';
import { routeUpgrades } from './upgrades.js';
import { parseUrl } from './url.js';
import { WatchRoute } from './watch-route.js';

/** Whether a person has opened the API's own address. `oc` sends HEAD there, and fails if it gets HTML. */
const isBrowserAtRoot = ({ method, url, headers }: FastifyRequest) =>
  url === '/' && method === 'GET' && headers.accept?.startsWith('text/html') === true;

/** Serves every path that no controller has. It is a raw Fastify route: Nest's would slow each decision. */
@Injectable()
export class ApiRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly bodies: BodyParser,
    private readonly costs: CostEstimator,
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
    private readonly resources: ResourceHandler,
    private readonly watches: WatchRoute,
    private readonly errors: ErrorReporter,
  ) {}

  onModuleInit(): void {
    const serve = (request: FastifyRequest, reply: FastifyReply) =>
      void (isBrowserAtRoot(request) ? reply.redirect('/console/') : this.handle(request, reply));
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    // Served from the first hook: on Node.js 20, Fastify's reading of a body is a sixth of a review's cost.
    fastify.all('/*', { onRequest: serve }, serve);
    routeUpgrades(fastify.server);
  }

  private async handle(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const incoming = new HttpRequest(request);
    reply.header('audit-id', incoming.requestId).header('cache-control', 'no-store');
    let body: Body | undefined;
    try {
      body = await this.bodies.read(incoming);
      await this.serve(incoming, body, reply);
    } catch (error) {
      sendError(reply, this.errors.report(error, incoming));
    } finally {
      body?.release?.();
    }
  }

  private serve(incoming: HttpRequest, body: Body, reply: FastifyReply): Promise<unknown> {
    try {
      return this.route(incoming, body, reply);
    } catch (error) {
      // An invalid credential is 401, whatever else is wrong.
      return this.pipeline.run(incoming, {
        handle() {
          throw error;
        },
      });
    }
  }

  private route(incoming: HttpRequest, body: Body, reply: FastifyReply): Promise<unknown> {
    const { request, credentials } = incoming;
    const { path, query, target } = parseUrl(request.method, request.url);
    if (!target) {
      return this.pipeline.run(incoming, {
        handle: ({ caller }) => this.document(caller, path, request),
        send: ({ type, content }) => void reply.header('content-type', type).send(content),
      });
    }
    const apiRequest = apiRequestOf(target, query, request, body);
    if (apiRequest.verb === 'watch') return this.watches.serve(incoming, apiRequest, query, reply);
    return this.pipeline.run(incoming, {
      cost: this.costs.estimate(apiRequest, body.length, credentials.token),
      handle: (call) => this.resources.handle(call, apiRequest),
      send: (result) => sendReply(reply, result),
    });
  }

  private document({ user }: Caller, path: string, { method, headers }: FastifyRequest): Document {
    this.authorizer.require(user, { verb: method.toLowerCase(), path });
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
    table: isRead ? requestedTable(headers.accept, query) : undefined,
    content: isRead ? undefined : () => contentOf(verb, query, headers, body.decoded, body.duplicateFields),
    ...target,
    ...(verb === 'list' && pagingOf(query)),
  };
}
