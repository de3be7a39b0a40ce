import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { StatusError } from '@postern/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { ApiRequest, Conversion, Target } from '../../request/api-request.js';
import { noSuchPath } from '../../request/routing.js';
import { BodyParser, type Body } from '../http/body-parser.js';
import { HttpRequest } from '../http/http-request.js';
import { sendError, sendReply } from '../http/replies.js';
import { CostEstimator } from '../pipeline/cost-estimator.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { ResourceHandler } from '../pipeline/resource-handler.js';
import { acceptsGzip, errorFormatOf, negotiate } from './accept.js';
import { contentOf } from './content.js';
import { documentAt, sendDocument } from './documents.js';
import { readOptionsOf } from './read-options.js';
import { routeUpgrades } from './upgrades.js';
import { parseUrl, type ParsedUrl } from './url.js';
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
      sendError(reply, this.errors.report(error, incoming), errorFormatOf(request.headers.accept));
    } finally {
      body?.release?.();
    }
  }

  private serve(incoming: HttpRequest, body: Body, reply: FastifyReply): Promise<unknown> {
    let url: ParsedUrl | undefined;
    try {
      url = parseUrl(incoming.request.method, incoming.request.url);
      const { path, query, target } = url;
      return target
        ? this.serveResource(incoming, target, query, body, reply)
        : this.serveDocument(incoming, path, reply);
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
    incoming: HttpRequest,
    target: Target,
    query: URLSearchParams,
    body: Body,
    reply: FastifyReply,
  ): Promise<unknown> {
    const { headers } = incoming.request;
    const { format, conversion } = negotiate(target, query, headers.accept);
    const request = apiRequestOf(target, query, incoming.request, body, conversion);
    if (request.verb === 'watch') return this.watches.serve(incoming, request, query, reply);
    return this.pipeline.run(incoming, {
      cost: this.costs.estimate(request, body.length, incoming.credentials.token),
      handle: (call) => this.resources.handle(call, request),
      send: (result) => {
        const gzipShare = acceptsGzip(headers['accept-encoding']) ? incoming.share : undefined;
        return sendReply(reply, result, { format, gzipShare });
      },
    });
  }

  private serveDocument(incoming: HttpRequest, path: string, reply: FastifyReply): Promise<unknown> {
    const { method, headers } = incoming.request;
    return this.pipeline.run(incoming, {
      handle: ({ caller }) => {
        this.authorizer.require(caller.user, { verb: method.toLowerCase(), path });
        const document = documentAt(path, headers.accept);
        if (!document) throw noSuchPath();
        if (method !== 'GET' && method !== 'HEAD')
          throw new StatusError('MethodNotAllowed', 'this path can only be read');
        return document;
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
