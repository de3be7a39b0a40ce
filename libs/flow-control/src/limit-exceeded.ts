import { StatusError } from '@postern/api';

/** The error from a limit that keeps a caller within their fair share. */
export class LimitExceeded extends StatusError {
  /** `limit` labels the error in the metrics. */
  constructor(
    readonly limit: string,
    message: string,
    reason: 'TooManyRequests' | 'RequestEntityTooLarge' | 'Expired' = 'TooManyRequests',
  ) {
    super(reason, message, reason === 'TooManyRequests' ? { retryAfterSeconds: 1 } : undefined);
  }
}
