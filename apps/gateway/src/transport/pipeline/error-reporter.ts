import { Injectable } from '@nestjs/common';
import type { StatusError } from '@postern/api';
import { LimitExceeded } from '@postern/flow-control';
import { toStatusError, Logger } from '@postern/runtime';
import { RequestAudit, type AuditInfo } from './request-audit.js';

/** An error may quote what the caller sent, and writing a log line blocks the thread. */
const MAX_LOGGED_LENGTH = 1_000;

const shortened = (text: string | undefined) => text?.slice(0, MAX_LOGGED_LENGTH);

/** Converts an error into the Status that the caller gets, and writes the audit log. */
@Injectable()
export class ErrorReporter {
  /** Totals for the metrics. */
  readonly rejectionsByLimit = new Map<string, number>();

  constructor(
    private readonly logger: Logger,
    private readonly audit: RequestAudit,
  ) {}

  report(error: unknown, request: AuditInfo): StatusError {
    const { requestId, caller } = request;
    const status = toStatusError(error, this.logger, requestId);
    const { code, message } = status;
    if (status instanceof LimitExceeded)
      this.rejectionsByLimit.set(status.limit, (this.rejectionsByLimit.get(status.limit) ?? 0) + 1);
    if (code === 401 || code === 403) {
      const who = {
        user: shortened(caller?.user.name),
        impersonator: caller?.impersonator?.name,
        address: shortened(request.address),
      };
      this.logger.info(
        { audit: 'request-refused', requestId, code, action: shortened(request.action), ...who },
        shortened(message),
      );
      this.audit.refused(request, status);
    } else this.audit.failed(request, status);
    return status;
  }
}
