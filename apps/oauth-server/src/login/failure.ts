import type { HttpContext } from '../http/http-context.js';
import { pages } from '../pages/pages.js';
import { loginProblem } from '../pages/problems.js';
import type { FailedAttempt } from './identity-providers.js';

/** Reports a failed login that did not come from the login form. `retryUrl` starts the login again. */
export function sendFailure(ctx: HttpContext, attempt: FailedAttempt, retryUrl?: string): void {
  const problem = loginProblem(attempt);
  if (attempt.outcome === 'throttled') void ctx.reply.header('retry-after', attempt.retryAfterSeconds);
  const status = statusOf(attempt);
  if (ctx.wantsPage) ctx.sendPage(status, pages.problem({ ...problem, retryUrl, reference: ctx.id }));
  else ctx.sendText(status, `Error: ${problem.message} ${problem.advice}`);
}

function statusOf(attempt: FailedAttempt): number {
  if (attempt.outcome === 'throttled') return 429;
  // `oc` prints the body of a 401 that has no challenge.
  return attempt.outcome === 'failed' && attempt.reason === 'authentication_error' ? 500 : 401;
}
