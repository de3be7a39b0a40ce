const AT_ONCE = 8;

/** Runs `work` for a few items at a time. It throws only once nothing is running. */
export async function concurrently<T>(
  items: Iterable<T>,
  work: (item: T) => Promise<unknown>,
): Promise<void> {
  const remaining = [...items].reverse();
  const errors: unknown[] = [];
  const lane = async () => {
    while (remaining.length > 0 && errors.length === 0)
      await work(remaining.pop() as T).catch((error: unknown) => errors.push(error));
  };
  await Promise.all(Array.from({ length: AT_ONCE }, lane));
  if (errors.length > 0) throw errors[0];
}
