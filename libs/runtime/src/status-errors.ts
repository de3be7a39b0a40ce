import { isStatusError, StatusError } from '@postern/api';
import type { Logger } from './logging.js';

/** What to tell the caller. A cause that is not the caller's goes to the log alone. */
export function toStatusError(err: unknown, logger: Logger, requestId: string | undefined): StatusError {
  if (isStatusError(err)) {
    if (err.cause !== undefined) logger.warn({ err: err.cause, requestId }, err.message);
    return err;
  }
  logger.error({ err, requestId }, 'a request failed');
  return new StatusError(
    'InternalError',
    `an internal error occurred; see the log for request ${requestId ?? '-'}`,
  );
}
