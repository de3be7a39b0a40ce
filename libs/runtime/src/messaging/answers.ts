import { applyDecorators, Catch, Inject, UseFilters } from '@nestjs/common';
import type { ArgumentsHost, RpcExceptionFilter } from '@nestjs/common';
import { MessagePattern, Transport } from '@nestjs/microservices';
import type { Traced } from '@postern/contracts';
import { throwError, type Observable } from 'rxjs';
import { asRefusal } from '../failures.js';
import { LOGGER, type Logger } from '../logging.js';

@Catch()
class ReplyWithStatus implements RpcExceptionFilter {
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): Observable<never> {
    const request = host.switchToRpc().getData<Partial<Traced> & { context?: Traced }>();
    const refusal = asRefusal(error, this.logger, (request.context ?? request).requestId);
    return throwError(() => refusal.toStatus());
  }
}

/** Marks a controller's method as the handler of a message. What it throws reaches the asker as a Status. */
export function Answers({ subject }: { subject: string }): MethodDecorator {
  return applyDecorators(MessagePattern(subject, Transport.NATS), UseFilters(ReplyWithStatus));
}
