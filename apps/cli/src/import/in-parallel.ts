/** Well within one caller's share of the server. */
const CONCURRENT_REQUESTS = 4;

/** After a failure it starts nothing more, and throws once the rest has ended. */
export async function inParallel<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  const queue = items.values();
  const errors: unknown[] = [];
  async function worker() {
    for (const item of queue) {
      if (errors.length === 0) await work(item).catch((error: unknown) => errors.push(error));
    }
  }
  await Promise.all(Array.from({ length: CONCURRENT_REQUESTS }, worker));
  if (errors.length > 0) throw errors[0];
}
