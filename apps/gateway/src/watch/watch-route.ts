import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { toTable, type Kind } from '@postern/api';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Credentials } from '../authentication/credentials.js';
import { Gate, type Caller } from '../authentication/gate.js';
import { loggedAction } from '../http/attempts.js';
import type { ApiRequest } from '../requests/api-request.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { Refusals } from '../requests/refusals.js';
import { openChannel, refuseForeignPage } from './channels.js';
import { routeUpgrades } from './upgrades.js';
import type { WatchEvent } from './watch-event.js';
import { parseWatchOptions } from './watch-options.js';
import { Watches } from './watches.js';

/** How long a watcher has to read the end of its watch, before the connection is cut. */
const LINGER_MS = 3_000;

interface Asked {
  caller: Caller;
  credentials: Credentials;
  request: ApiRequest;
  query: URLSearchParams;
}

/** Serves a watch over HTTP, chunked or as a WebSocket. */
@Injectable()
export class WatchRoute implements OnModuleInit {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly gate: Gate,
    private readonly dispatcher: Dispatcher,
    private readonly watches: Watches,
    private readonly refusals: Refusals,
  ) {}

  onModuleInit(): void {
    routeUpgrades(this.host.httpAdapter.getInstance<FastifyInstance>().server);
  }

  /** Throws only while nothing has been sent. */
  async serve({ caller, credentials, request, query }: Asked, http: FastifyRequest, reply: FastifyReply) {
    const { requestId } = caller;
    const kind = this.dispatcher.authorize(caller, request);
    refuseForeignPage(http.raw);
    const readmit = async () => {
      const again = await this.gate.admit(credentials, requestId);
      this.dispatcher.authorize(again, request);
      return again;
    };
    const options = parseWatchOptions(query);
    const { subscription, batches } = this.watches.open({ caller, kind, request, options, readmit });

    reply.hijack();
    const { socket } = http.raw;
    socket.once('close', () => subscription.end());
    if (socket.destroyed) subscription.end();
    void subscription.finished.then(() => setTimeout(() => socket.destroy(), LINGER_MS).unref());

    const channel = await openChannel(http.raw, reply.raw, requestId);
    try {
      for await (const events of batches) {
        if (socket.destroyed) break;
        if (events.length > 0) await channel.send(events.map((event) => present(kind, event, request)));
      }
    } catch (error) {
      const attempt = {
        requestId,
        action: loggedAction('WATCH', http.url),
        address: http.ip,
        caller,
      };
      subscription.end();
      await channel.send([
        JSON.stringify({ type: 'ERROR', object: this.refusals.of(error, attempt).toStatus() }),
      ]);
    }
    subscription.end();
    channel.close();
  }
}

function present(kind: Kind, { type, object }: WatchEvent, { table }: ApiRequest): string {
  if (!table) return JSON.stringify({ type, object });
  const metadata = { resourceVersion: object.metadata.resourceVersion };
  const rows = type === 'BOOKMARK' ? [] : [object];
  return JSON.stringify({ type, object: toTable(kind, rows, { ...table, now: Date.now(), metadata }) });
}
