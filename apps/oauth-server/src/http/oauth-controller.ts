import { applyDecorators, Controller, Injectable, UseInterceptors } from '@nestjs/common';
import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { EventStore } from '@postern/event-store';
import { ConcurrencyLimiter } from '@postern/flow-control';
import { lastValueFrom, of } from 'rxjs';
import { httpContextOf } from './http-context.js';

/** Each address's fair share of the server. It is a provider because Nest creates an interceptor per module. */
@Injectable()
export class AddressLimiter extends ConcurrencyLimiter {
  constructor() {
    super({ name: 'OAuth requests', perCaller: { running: 100, waiting: 200 }, maxWaitMs: 10_000 });
  }
}

@Injectable()
class LimitAndBarrierInterceptor implements NestInterceptor {
  constructor(
    private readonly limiter: AddressLimiter,
    private readonly store: EventStore,
  ) {}

  /** A request holds its slot until the work is done, even if the client has disconnected. */
  intercept(context: ExecutionContext, next: CallHandler<void>) {
    return this.limiter.run(httpContextOf(context).address, async () => {
      await this.store.barrier();
      await lastValueFrom(next.handle());
      return of(undefined);
    });
  }
}

/** A controller whose requests wait for a slot and then for the read barrier. Import HttpModule to use it. */
export const OAuthController = () =>
  applyDecorators(Controller(), UseInterceptors(LimitAndBarrierInterceptor));
