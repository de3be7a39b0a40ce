import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { closingOf } from '../http/closing.js';
import { loggedAction, type HttpIncoming } from '../http/incoming.js';
import type { ApiRequest } from '../requests/api-request.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { Pipeline } from '../requests/pipeline.js';
import { Refusals } from '../requests/refusals.js';
import { openChannel, refuseForeignPage } from './channels.js';
import type { Stream } from './stream.js';
import { routeUpgrades } from './upgrades.js';
import { parseWatchOptions } from './watch-options.js';
import { Watches } from './watches.js';

/** How long a watcher has to read the end of its watch, before the connection is cut. */
const LINGER_MS = 3_000;

/** Serves a watch over HTTP, chunked or as a WebSocket. */
@Injectable()
export class WatchRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly pipeline: Pipeline,
    private readonly dispatcher: Dispatcher,
    private readonly watches: Watches,
    private readonly refusals: Refusals,
  ) {}

  onModuleInit(): void {
    routeUpgrades(this.host.httpAdapter.getInstance<FastifyInstance>().server);
  }

  /** The watch's turn lasts until it has caught up. Throws only while nothing has been sent. */
  async serve(incoming: HttpIncoming, request: ApiRequest, query: URLSearchParams, reply: FastifyReply) {
    const isResumed = Number(query.get('resourceVersion')) > 0;
    await this.pipeline.run(incoming, {
      cost: { queue: isResumed ? 'replays' : 'reads' },
      dispatch: (call) => {
        const kind = this.dispatcher.authorize(call.caller, request);
        refuseForeignPage(incoming.request.raw);
        const options = parseWatchOptions(query);
        return this.watches.open({
          call: this.dispatcher.reauthorizing(call, request),
          kind,
          request,
          options,
        });
      },
      send: (watch) => {
        reply.hijack();
        this.stream(watch, incoming, reply).catch((error: unknown) => {
          this.refusals.of(error, incoming);
          watch.subscription.end();
        });
        return watch.subscription.caughtUp;
      },
    });
  }

  private async stream(
    { subscription, messages }: Stream<string>,
    incoming: HttpIncoming,
    reply: FastifyReply,
  ) {
    const { request, requestId, address, caller } = incoming;
    const { socket } = request.raw;
    closingOf(socket).addEventListener('abort', () => subscription.end());
    if (socket.destroyed) subscription.end();
    void subscription.finished.then(() => setTimeout(() => socket.destroy(), LINGER_MS).unref());

    const channel = await openChannel(request.raw, reply.raw, requestId);
    try {
      for await (const batch of messages) {
        if (batch.length > 0) await channel.send(batch.splice(0));
        if (socket.destroyed) break;
      }
    } catch (error) {
      const attempt = { requestId, action: loggedAction('WATCH', request.url), address, caller };
      subscription.end();
      await channel.send([
        JSON.stringify({ type: 'ERROR', object: this.refusals.of(error, attempt).toStatus() }),
      ]);
    }
    subscription.end();
    channel.close();
  }
}
