import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { unavailable } from '@postern/api';
import { View } from '@postern/event-store';
import type { Exchange } from './exchange.js';

const RECHECK_MS = 500;
/** For streams, while the log does not move. */
const IDLE_RECHECK_MS = 5_000;
const MS_PER_STREAM = 1;

const shuttingDown = () => unavailable('this replica is shutting down');

/** Ends the idle streams and the long responses of callers who have lost access. */
@Injectable()
export class OpenExchanges implements OnModuleInit, OnModuleDestroy {
  private readonly streams = new Set<Exchange>();
  private readonly responses = new Set<Exchange>();
  private rechecked = { position: 0, at: 0 };
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  constructor(private readonly view: View) {}

  onModuleInit(): void {
    this.timer = setInterval(() => this.recheck(), RECHECK_MS).unref();
  }

  /** A stream would delay a shutdown for ever. A response may finish. */
  onModuleDestroy(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    for (const exchange of this.streams) exchange.end(shuttingDown());
  }

  addStream(exchange: Exchange): void {
    if (this.isClosed) throw shuttingDown();
    this.streams.add(exchange);
    exchange.onEnd(() => this.streams.delete(exchange));
  }

  addResponse(exchange: Exchange): void {
    this.responses.add(exchange);
    exchange.onEnd(() => this.responses.delete(exchange));
  }

  /** Without NATS the view still moves, because it polls the log. */
  private recheck(): void {
    for (const exchange of this.responses) void exchange.check();
    const { position } = this.view;
    const at = performance.now();
    // A stream's data has checks of its own, so closing an idle one can wait while there are many.
    const pauseMs =
      position === this.rechecked.position ? IDLE_RECHECK_MS : this.streams.size * MS_PER_STREAM;
    if (at < this.rechecked.at + Math.min(pauseMs, IDLE_RECHECK_MS)) return;
    this.rechecked = { position, at };
    for (const exchange of this.streams) void exchange.check();
  }
}
