/** Returns a function that works on `atOnce` items at a time. After a failure it starts no more, and throws once the rest has ended. */
export const inParallelUpTo =
  (atOnce: number) =>
  async <T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> => {
    const queue = [...items].values();
    const errors: unknown[] = [];
    async function worker() {
      for (const item of queue) {
        if (errors.length === 0) await work(item).catch((error: unknown) => errors.push(error));
      }
    }
    await Promise.all(Array.from({ length: atOnce }, worker));
    if (errors.length > 0) throw errors[0];
  };
