import type { Visit } from '../http/visit.js';
import { pages } from '../pages/pages.js';
import { loginProblem } from '../pages/problems.js';
import type { FailedAttempt } from './providers.js';

/** Tells of a failed login outside the login form. `retryUrl` starts it again. */
export function sendFailure(visit: Visit, attempt: FailedAttempt, retryUrl?: string): void {
  const problem = loginProblem(attempt);
  if (attempt.outcome === 'throttled') void visit.reply.header('retry-after', attempt.retryAfterSeconds);
  const status = statusOf(attempt);
  if (visit.wantsPage) visit.sendPage(status, pages.problem({ ...problem, retryUrl, reference: visit.id }));
  else visit.sendText(status, `Error: ${problem.message} ${problem.advice}`);
}

function statusOf(attempt: FailedAttempt): number {
  if (attempt.outcome === 'throttled') return 429;
  // `oc` prints the body of a 401 that has no challenge.
  return attempt.outcome === 'failed' && attempt.reason === 'authentication_error' ? 500 : 401;
}
