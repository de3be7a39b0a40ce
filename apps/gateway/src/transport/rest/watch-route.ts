import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Authorizer } from '../../authorization/authorizer.js';
import type { Stream } from '../../dispatch/watches/subscription.js';
import { Watches } from '../../dispatch/watches/watches.js';
import type { ApiRequest } from '../../request/api-request.js';
import { closeSignalOf } from '../http/connection.js';
import { loggedAction, type HttpRequest } from '../http/http-request.js';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { Pipeline } from '../pipeline/pipeline.js';
import { RequestAudit } from '../pipeline/request-audit.js';
import { openChannel, rejectCrossOrigin } from './watch-channels.js';
import { parseWatchOptions } from './watch-options.js';

/** How long a watcher has to read the end of its watch, before the connection is cut. */
const LINGER_MS = 3_000;

/** Serves a watch over HTTP, chunked or as a WebSocket. */
@Injectable()
export class WatchRoute {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly authorizer: Authorizer,
    private readonly watches: Watches,
    private readonly errors: ErrorReporter,
    private readonly audit: RequestAudit,
  ) {}

  /** The watch keeps its slot until it has caught up. Throws only while nothing has been sent. */
  async serve(incoming: HttpRequest, request: ApiRequest, query: URLSearchParams, reply: FastifyReply) {
    const isResumed = Number(query.get('resourceVersion')) > 0;
    await this.pipeline.run(incoming, {
      cost: { queue: isResumed ? 'replays' : 'reads' },
      handle: (call) => {
        const kind = this.authorizer.authorize(call.caller, request);
        rejectCrossOrigin(incoming.request.raw);
        const options = parseWatchOptions(query);
        return this.watches.open({ options, ...this.authorizer.reauthorizing(call, kind, request) });
      },
      send: (watch) => {
        this.audit.answered(incoming, request);
        reply.hijack();
        this.stream(watch, incoming, reply).catch((error: unknown) => {
          this.errors.report(error, incoming);
          watch.subscription.end();
        });
        return watch.subscription.caughtUp;
      },
    });
  }

  private async stream(
    { subscription, messages }: Stream<string>,
    incoming: HttpRequest,
    reply: FastifyReply,
  ) {
    const { request, requestId, address, caller, target } = incoming;
    const { socket } = request.raw;
    closeSignalOf(socket).addEventListener('abort', () => subscription.end());
    if (socket.destroyed) subscription.end();
    void subscription.finished.then(() => setTimeout(() => socket.destroy(), LINGER_MS).unref());

    const channel = await openChannel(request.raw, reply.raw, requestId);
    try {
      for await (const batch of messages) {
        if (batch.length > 0) await channel.send(batch.splice(0));
        if (socket.destroyed) break;
      }
    } catch (error) {
      const audit = { requestId, action: loggedAction('WATCH', request.url), address, caller, target };
      subscription.end();
      await channel.send([
        JSON.stringify({ type: 'ERROR', object: this.errors.report(error, audit).toStatus() }),
      ]);
    }
    subscription.end();
    channel.close();
  }
}
