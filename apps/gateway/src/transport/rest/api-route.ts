import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { ResourceReply } from '@postern/contracts';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { ApiRequest, Conversion, Target } from '../../request/api-request.js';
import type { Call } from '../../request/call.js';
import { BodyParser, type Body } from '../http/body-parser.js';
import { HttpRequest } from '../http/http-request.js';
import { sendError, sendReply } from '../http/replies.js';
import { CostEstimator } from '../pipeline/cost-estimator.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { RequestAudit } from '../pipeline/request-audit.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { acceptsGzip, errorFormatOf, negotiate } from './accept.js';
import { contentOf } from './content.js';
import { documentAt, requireReadable, sendDocument } from './documents.js';
import { readOptionsOf } from './read-options.js';
import { routeUpgrades } from './upgrades.js';
import { parseUrl, type ParsedUrl } from './url.js';
import { WatchRoute } from './watch-route.js';

/** Whether a person has opened the API's own address. `oc` sends HEAD there, and fails if it gets HTML. */
const isBrowserAtRoot = ({ method, url, headers }: FastifyRequest) =>
  url === '/' && method === 'GET' && headers.accept?.startsWith('text/html') === true;

/** A function is called once the request counts against its own caller alone, and so may wait for another server. */
export type Answer = ResourceReply | (() => Promise<ResourceReply>);

/** Authorizes and answers a request about a resource, other than a watch. */
type Responder = (call: Call, request: ApiRequest) => Promise<Answer>;

interface Exchange {
  incoming: HttpRequest;
  reply: FastifyReply;
  body: Body;
  respond: Responder;
}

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
    private readonly audit: RequestAudit,
  ) {}

  private readonly respond: Responder = (call, request) => this.resources.handle(call, request);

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
    await this.serve(incoming, reply, request.url, this.respond);
  }

  /** Serves a request as one for `url`, and sends any error too. */
  async serve(incoming: HttpRequest, reply: FastifyReply, url: string, respond: Responder): Promise<void> {
    let body: Body | undefined;
    try {
      body = await this.bodies.read(incoming);
      await this.route({ incoming, reply, body, respond }, url);
    } catch (error) {
      sendError(reply, this.errors.report(error, incoming), errorFormatOf(incoming.request.headers.accept));
    } finally {
      body?.release?.();
    }
  }

  private route(exchange: Exchange, rawUrl: string): Promise<unknown> {
    const { incoming, reply } = exchange;
    let url: ParsedUrl | undefined;
    try {
      url = parseUrl(incoming.request.method, rawUrl);
      const { path, query, target } = url;
      if (target) incoming.target = { attributes: target };
      return target ? this.serveResource(exchange, target, query) : this.serveDocument(incoming, path, reply);
    } catch (error) {
      // An invalid credential is 401 and a missing right 403, whatever else is wrong.
      return this.pipeline.run(incoming, {
        handle: ({ caller }) => {
          const fieldSelector = url?.query.get('fieldSelector') ?? undefined;
          if (url?.target) this.authorizer.authorize(caller, { fieldSelector, ...url.target });
          throw error;
        },
      });
    }
  }

  private serveResource(
    { incoming, reply, body, respond }: Exchange,
    target: Target,
    query: URLSearchParams,
  ): Promise<unknown> {
    const { headers } = incoming.request;
    const { format, conversion } = negotiate(target, query, headers.accept);
    const request = apiRequestOf(target, query, incoming.request, body, conversion);
    if (request.verb === 'watch') return this.watches.serve(incoming, request, query, reply);
    return this.pipeline.run(incoming, {
      cost: this.costs.estimate(request, body.length, incoming.credentials.token),
      handle: (call) => respond(call, request),
      send: (answer) => {
        const gzipShare = acceptsGzip(headers['accept-encoding']) ? incoming.share : undefined;
        const send = (result: ResourceReply) => sendReply(reply, result, { format, gzipShare });
        const sending = typeof answer === 'function' ? answer().then(send) : send(answer);
        this.audit.answered(incoming, request, sending);
        return sending;
      },
    });
  }

  private serveDocument(incoming: HttpRequest, path: string, reply: FastifyReply): Promise<unknown> {
    const { method, headers } = incoming.request;
    return this.pipeline.run(incoming, {
      handle: ({ caller }) => {
        this.authorizer.require(caller.user, { verb: method.toLowerCase(), path });
        return requireReadable(documentAt(path, headers.accept), method);
      },
      send: (document) => sendDocument(reply, document, headers),
    });
  }
}

function apiRequestOf(
  target: Target,
  query: URLSearchParams,
  { headers }: FastifyRequest,
  body: Body,
  conversion: Conversion | undefined,
): ApiRequest {
  const { verb } = target;
  const isRead = verb === 'get' || verb === 'list' || verb === 'watch';
  return {
    labelSelector: query.get('labelSelector') ?? undefined,
    fieldSelector: query.get('fieldSelector') ?? undefined,
    conversion,
    content: isRead ? undefined : () => contentOf(verb, query, headers, body.decoded, body.duplicateFields),
    ...target,
    ...readOptionsOf(target, query),
  };
}
