import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { badRequest, StatusError } from '@postern/api';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ErrorReporter } from '../pipeline/error-reporter.js';
import { incomingOf } from './http-request.js';
import { sendError } from './replies.js';

/** Sends a Status for a controller's error, and for a request that Fastify rejects before any handler runs. */
@Catch()
export class StatusFilter implements ExceptionFilter {
  constructor(private readonly errors: ErrorReporter) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const incoming = incomingOf(host.switchToHttp().getRequest<FastifyRequest>());
    sendError(
      host.switchToHttp().getResponse<FastifyReply>().header('audit-id', incoming.requestId),
      this.errors.report(translated(error), incoming),
    );
  }
}

function translated(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const code = error instanceof HttpException ? error.getStatus() : 'statusCode' in error && error.statusCode;
  if (code === 415) return new StatusError('UnsupportedMediaType', 'the Content-Type header is malformed');
  return typeof code === 'number' && code < 500 ? badRequest(error.message) : error;
}
