import { maskControls } from './control-characters.js';
import { LIMITS } from './limits.js';
import { quote, truncate } from './quoting.js';

export interface FieldError {
  /** Such as `subjects[0].namespace`. */
  field: string;
  reason:
    | 'FieldValueRequired'
    | 'FieldValueInvalid'
    | 'FieldValueNotSupported'
    | 'FieldValueForbidden'
    | 'FieldValueDuplicate'
    | 'FieldManagerConflict'
    | 'FieldValueTooLong';
  /** Such as `Invalid value: "x": must be a DNS label`. It never quotes a secret. */
  message: string;
}

export interface StatusDetails {
  name?: string;
  group?: string;
  kind?: string;
  uid?: string;
  causes?: FieldError[];
  retryAfterSeconds?: number;
}

export interface Status {
  kind: 'Status';
  apiVersion: 'v1';
  metadata: Record<string, never>;
  status: 'Success' | 'Failure';
  code: number;
  reason?: Reason;
  message?: string;
  details?: StatusDetails;
}

const CODES = {
  BadRequest: 400,
  Unauthorized: 401,
  Forbidden: 403,
  NotFound: 404,
  MethodNotAllowed: 405,
  NotAcceptable: 406,
  AlreadyExists: 409,
  Conflict: 409,
  Expired: 410,
  RequestEntityTooLarge: 413,
  UnsupportedMediaType: 415,
  Invalid: 422,
  TooManyRequests: 429,
  InternalError: 500,
  ServiceUnavailable: 503,
} as const;

export type Reason = keyof typeof CODES;

/** Room for `MAX_CAUSES` causes. */
const MAX_MESSAGE_LENGTH = 64 * 1024;
const MAX_FIELD_LENGTH = 500;

/** An error that is sent to the caller as a Status. Clients branch on its `reason`. */
export class StatusError extends Error {
  readonly code: number;

  constructor(
    readonly reason: Reason,
    message: string,
    readonly details?: StatusDetails,
    options?: ErrorOptions,
  ) {
    // A message may quote what another user wrote, and clients print it raw.
    super(maskControls(truncate(message, MAX_MESSAGE_LENGTH), 'displayLines'), options);
    this.code = CODES[reason];
  }

  toStatus(): Status {
    const { message, reason, details, code } = this;
    return {
      kind: 'Status',
      apiVersion: 'v1',
      metadata: {},
      status: 'Failure',
      message,
      reason,
      details,
      code,
    };
  }
}

export function isStatusError(error: unknown, ...reasons: Reason[]): error is StatusError {
  return error instanceof StatusError && (reasons.length === 0 || reasons.includes(error.reason));
}

export function success(details?: StatusDetails): Status {
  return { kind: 'Status', apiVersion: 'v1', metadata: {}, status: 'Success', details, code: 200 };
}

interface Resource {
  group: string;
  plural: string;
}

const qualified = (name: string, group: string) => (group ? `${name}.${group}` : name);

const shortName = (name: string) => truncate(name, LIMITS.nameBytes);
const quoteName = (name: string) => quote(name, LIMITS.nameBytes);

function about(reason: Reason, { group, plural }: Resource, name: string, predicate: string): StatusError {
  const subject = qualified(plural, group) + (name ? ` ${quoteName(name)}` : '');
  return new StatusError(reason, `${subject} ${predicate}`, {
    name: shortName(name) || undefined,
    group: group || undefined,
    kind: plural,
  });
}

export const notFound = (resource: Resource, name: string) => about('NotFound', resource, name, 'not found');

export const alreadyExists = (resource: Resource, name: string) =>
  about('AlreadyExists', resource, name, 'already exists');

export const forbidden = (resource: Resource, name: string, why: string) =>
  about('Forbidden', resource, name, `is forbidden: ${why}`);

export function conflict({ group, plural }: Resource, name: string, why: string): StatusError {
  const message = `Operation cannot be fulfilled on ${qualified(plural, group)} ${quoteName(name)}: ${why}`;
  return new StatusError('Conflict', message, {
    name: shortName(name),
    group: group || undefined,
    kind: plural,
  });
}

/** A Status lists no more causes than this, so validation may stop there. */
export const MAX_CAUSES = 50;

export function invalid(
  of: { group: string; kind: string },
  name: string,
  errors: FieldError[],
): StatusError {
  const causes = errors.slice(0, MAX_CAUSES).map((error) => ({
    ...error,
    // The path may hold a key that the caller chose.
    field: maskControls(truncate(error.field, MAX_FIELD_LENGTH), 'displayLine'),
  }));
  const lines = causes.map(({ field, message }) => `${field}: ${message}`).join(', ');
  const summary = causes.length > 1 ? `[${lines}]` : lines;
  return new StatusError(
    'Invalid',
    `${qualified(of.kind, of.group)} ${quoteName(name)} is invalid: ${summary}`,
    {
      name: shortName(name),
      group: of.group || undefined,
      kind: of.kind,
      causes,
    },
  );
}

export const badRequest = (message: string) => new StatusError('BadRequest', message);

export const unavailable = (message: string, cause?: unknown) =>
  new StatusError('ServiceUnavailable', message, undefined, { cause });
