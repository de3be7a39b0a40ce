/** A failed request. The code is 0 if there was no response. */
export class ApiError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** Whether a retry would fail in the same way. */
export const isPermanentError = (error: unknown) =>
  error instanceof ApiError && error.code >= 400 && error.code < 500 && ![410, 429].includes(error.code);

export const isForbidden = (error: unknown) => error instanceof ApiError && error.code === 403;
