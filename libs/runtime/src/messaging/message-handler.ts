import { applyDecorators, Catch, UseFilters } from '@nestjs/common';
import type { ArgumentsHost, RpcExceptionFilter } from '@nestjs/common';
import { MessagePattern, Transport } from '@nestjs/microservices';
import type { Traced } from '@postern/contracts';
import { throwError, type Observable } from 'rxjs';
import { toStatusError } from '../status-errors.js';
import { Logger } from '../logging.js';

@Catch()
class RpcStatusFilter implements RpcExceptionFilter {
  constructor(private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): Observable<never> {
    const request = host.switchToRpc().getData<Partial<Traced> & { context?: Traced }>();
    const failure = toStatusError(error, this.logger, (request.context ?? request).requestId);
    return throwError(() => failure.toStatus());
  }
}

/** Nest's `@MessagePattern` for a message of the contracts. What it throws reaches the caller as a Status. */
export function MessageHandler({ subject }: { subject: string }): MethodDecorator {
  return applyDecorators(MessagePattern(subject, Transport.NATS), UseFilters(RpcStatusFilter));
}
