/** A request that failed. The code is 0 when no answer came. */
export class ApiError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** Whether asking again would get the same refusal. */
export const isRefusal = (error: unknown) =>
  error instanceof ApiError && error.code >= 400 && error.code < 500 && ![410, 429].includes(error.code);

export const isForbidden = (error: unknown) => error instanceof ApiError && error.code === 403;
