import { Catch, HttpException, Inject, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import { QuotaExceeded } from '@postern/resources';
import { asRefusal, LOGGER, type Logger } from '@postern/runtime';
import { OAuthError } from '../oauth-error.js';
import { refusalPage } from '../pages/problems.js';
import { visitOf, type Visit } from './visit.js';

const RETRY_AFTER_SECONDS = 1;

/** Answers a failure with a page for a person, and with OAuth's JSON for a program. */
@Catch()
export class FailureFilter implements ExceptionFilter {
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  catch(failure: unknown, host: ArgumentsHost): void {
    const visit = visitOf(host);
    const error = this.describe(failure, visit);
    if (error.status === 429) void visit.reply.header('retry-after', RETRY_AFTER_SECONDS);
    if (visit.wantsPage) visit.sendPage(error.status, refusalPage(error, visit.id));
    else visit.sendJson(error.status, { error: error.code, error_description: error.message });
  }

  private describe(failure: unknown, visit: Visit): OAuthError {
    if (failure instanceof OAuthError) return failure;
    if (failure instanceof QuotaExceeded) return new OAuthError('access_denied', failure.message, 403);
    if (failure instanceof HttpException && failure.getStatus() < 500) {
      const status = failure.getStatus();
      // Nest's own text repeats the URL, which may hold a code.
      const description = status === 404 ? 'nothing is served at this address' : failure.message;
      return new OAuthError('invalid_request', description, status);
    }
    const { code, message } = asRefusal(failure, this.logger, visit.id);
    return code === 500
      ? new OAuthError('server_error', message, 500)
      : new OAuthError('temporarily_unavailable', message, code === 429 ? 429 : 503);
  }
}
