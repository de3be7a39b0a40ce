import { Inject, Injectable } from '@nestjs/common';
import type { StatusError } from '@postern/api';
import { asRefusal, LimitExceeded, LOGGER, type Logger } from '@postern/runtime';
import type { Caller } from '../authentication/gate.js';

/** A refusal may quote what the caller sent, and lines are written before the thread goes on. */
const MAX_LOGGED_LENGTH = 1_000;

const shortened = (text: string | undefined) => text?.slice(0, MAX_LOGGED_LENGTH);

export interface Attempt {
  requestId: string;
  /** The method and the path, without a query, which may hold a secret. */
  action: string;
  address?: string;
  /** Unset if the request did not get past the gate. */
  caller?: Caller;
}

/** Turns a failure into what the caller is told, and keeps the audit trail. */
@Injectable()
export class Refusals {
  /** Since the start. */
  readonly byLimit = new Map<string, number>();

  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  of(error: unknown, attempt: Attempt): StatusError {
    const { requestId, caller } = attempt;
    const refusal = asRefusal(error, this.logger, requestId);
    const { code, message } = refusal;
    if (refusal instanceof LimitExceeded)
      this.byLimit.set(refusal.limit, (this.byLimit.get(refusal.limit) ?? 0) + 1);
    if (code === 401 || code === 403) {
      const who = {
        user: shortened(caller?.user.name),
        impersonator: caller?.impersonator?.name,
        address: shortened(attempt.address),
      };
      this.logger.info(
        { audit: 'request-refused', requestId, code, action: shortened(attempt.action), ...who },
        shortened(message),
      );
    }
    return refusal;
  }
}
