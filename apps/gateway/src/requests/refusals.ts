import { Inject, Injectable } from '@nestjs/common';
import type { StatusError } from '@postern/api';
import { asRefusal, LOGGER, type Logger } from '@postern/runtime';
import type { Caller } from '../authentication/gate.js';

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
  constructor(@Inject(LOGGER) private readonly logger: Logger) {}

  of(error: unknown, { requestId, action, address, caller }: Attempt): StatusError {
    const refusal = asRefusal(error, this.logger, requestId);
    const { code, message } = refusal;
    if (code === 401 || code === 403) {
      const who = { user: caller?.user.name, impersonator: caller?.impersonator?.name, address };
      this.logger.info({ audit: 'request-refused', requestId, code, action, ...who }, message);
    }
    return refusal;
  }
}
