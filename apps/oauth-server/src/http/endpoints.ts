import { applyDecorators, Controller, Injectable, UseInterceptors } from '@nestjs/common';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { EventStore } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/runtime';
import { lastValueFrom, of } from 'rxjs';
import { visitOf } from './visit.js';

/** Gives each address its share of the server. A turn lasts until the work is done, even if the client has left. */
@Injectable()
class TurnAndBarrier implements NestInterceptor {
  private readonly limiter = new ConcurrencyLimiter({
    name: 'OAuth requests',
    perCaller: { running: 100, waiting: 200 },
    maxWaitMs: 10_000,
  });

  constructor(private readonly store: EventStore) {}

  intercept(context: ExecutionContext, next: CallHandler<void>) {
    return this.limiter.run(visitOf(context).address, async () => {
      await this.store.barrier();
      await lastValueFrom(next.handle());
      return of(undefined);
    });
  }
}

/** Marks a controller whose every request first waits for its turn, and then passes the read barrier. */
export const Endpoints = () => applyDecorators(Controller(), UseInterceptors(TurnAndBarrier));
