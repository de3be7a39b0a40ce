/** An action that imports its implementation only when it runs, so that the client commands start quickly. */
export function lazyAction<Args extends unknown[], Result>(
  load: () => Promise<(...args: Args) => Promise<Result>>,
) {
  return async (...args: Args) => (await load())(...args);
}
