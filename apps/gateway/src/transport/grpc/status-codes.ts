import { status } from '@grpc/grpc-js';
import type { Reason, StatusError } from '@postern/api';

/** The message travels percent-encoded in a header, of which clients accept 8 KiB. */
const MAX_DETAILS_LENGTH = 800;

const CODES: Record<Reason, status> = {
  BadRequest: status.INVALID_ARGUMENT,
  Unauthorized: status.UNAUTHENTICATED,
  Forbidden: status.PERMISSION_DENIED,
  NotFound: status.NOT_FOUND,
  MethodNotAllowed: status.UNIMPLEMENTED,
  NotAcceptable: status.INVALID_ARGUMENT,
  AlreadyExists: status.ALREADY_EXISTS,
  Conflict: status.ABORTED,
  Expired: status.OUT_OF_RANGE,
  RequestEntityTooLarge: status.RESOURCE_EXHAUSTED,
  UnsupportedMediaType: status.INVALID_ARGUMENT,
  Invalid: status.INVALID_ARGUMENT,
  TooManyRequests: status.RESOURCE_EXHAUSTED,
  InternalError: status.INTERNAL,
  ServiceUnavailable: status.UNAVAILABLE,
};

export function grpcStatusOf({ reason, message }: StatusError) {
  return { code: CODES[reason], details: message.slice(0, MAX_DETAILS_LENGTH).toWellFormed() };
}
