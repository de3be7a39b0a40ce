import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { badRequest, StatusError } from '@postern/api';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusals } from '../requests/refusals.js';
import { incomingOf } from './incoming.js';
import { sendRefusal } from './replies.js';

/** Makes a Status of what a controller throws, and of what Fastify refuses before any handler runs. */
@Catch()
export class StatusFilter implements ExceptionFilter {
  constructor(private readonly refusals: Refusals) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const attempt = incomingOf(host.switchToHttp().getRequest<FastifyRequest>());
    sendRefusal(
      host.switchToHttp().getResponse<FastifyReply>().header('audit-id', attempt.requestId),
      this.refusals.of(translated(error), attempt),
    );
  }
}

function translated(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const code = error instanceof HttpException ? error.getStatus() : 'statusCode' in error && error.statusCode;
  if (code === 415) return new StatusError('UnsupportedMediaType', 'the Content-Type header is malformed');
  return typeof code === 'number' && code < 500 ? badRequest(error.message) : error;
}
