import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { QuotaExceeded } from '@postern/resources';
import { toStatusError, Logger } from '@postern/runtime';
import { OAuthError } from '../oauth-error.js';
import { pages } from '../pages/pages.js';
import { errorPage, ProblemPage } from '../pages/problems.js';
import { httpContextOf, type HttpContext } from './http-context.js';

const RETRY_AFTER_SECONDS = 1;

/** Turns an exception into an error page for a browser, or into OAuth's JSON error for any other client. */
@Catch()
export class OAuthErrorFilter implements ExceptionFilter {
  constructor(private readonly logger: Logger) {}

  catch(exception: unknown, host: ArgumentsHost): void {
    const ctx = httpContextOf(host);
    if (exception instanceof ProblemPage) return ctx.sendPage(400, pages.problem(exception.problem));
    const error = this.toOAuthError(exception, ctx);
    if (error.status === 429) void ctx.reply.header('retry-after', RETRY_AFTER_SECONDS);
    if (ctx.wantsPage) ctx.sendPage(error.status, errorPage(error, ctx.id));
    else ctx.sendJson(error.status, { error: error.code, error_description: error.message });
  }

  private toOAuthError(exception: unknown, ctx: HttpContext): OAuthError {
    if (exception instanceof OAuthError) return exception;
    if (exception instanceof QuotaExceeded) return new OAuthError('access_denied', exception.message, 403);
    if (exception instanceof HttpException && exception.getStatus() < 500) {
      const status = exception.getStatus();
      // Nest's own text repeats the URL, which may hold a code.
      const description = status === 404 ? 'nothing is served at this address' : exception.message;
      return new OAuthError('invalid_request', description, status);
    }
    const { code, message } = toStatusError(exception, this.logger, ctx.id);
    return code === 500
      ? new OAuthError('server_error', message, 500)
      : new OAuthError('temporarily_unavailable', message, code === 429 ? 429 : 503);
  }
}
