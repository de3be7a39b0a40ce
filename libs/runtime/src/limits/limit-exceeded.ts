import { StatusError } from '@postern/api';

/** A refusal by one of the limits that keep a caller to their share. */
export class LimitExceeded extends StatusError {
  /** `limit` labels the refusal in the metrics. */
  constructor(
    readonly limit: string,
    message: string,
    reason: 'TooManyRequests' | 'RequestEntityTooLarge' | 'Expired' = 'TooManyRequests',
  ) {
    super(reason, message, reason === 'TooManyRequests' ? { retryAfterSeconds: 1 } : undefined);
  }
}
