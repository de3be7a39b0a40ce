import { constants } from 'node:os';

const closers = new Set<() => Promise<void>>();

/** Closes `resource` after `work`, even if it throws. */
export async function closingAfter<Resource extends { close(): Promise<void> }, Result>(
  resource: Resource,
  work: (resource: Resource) => Promise<Result>,
): Promise<Result> {
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= resource.close());
  closers.add(close);
  try {
    return await work(resource);
  } finally {
    await close();
    closers.delete(close);
  }
}

/** An interrupted run would otherwise leave gigabytes of data, and paused servers. */
export function closeOnInterruption(): void {
  let isExiting = false;
  async function exit(cause: unknown, code: number) {
    // The requests under way fail as their servers close, and would bury the cause.
    if (isExiting) return;
    isExiting = true;
    console.error(cause);
    for (const close of [...closers].toReversed()) await close().catch(console.error);
    process.exit(code);
  }
  for (const signal of ['SIGINT', 'SIGTERM'] as const)
    process.on(signal, () => exit(`Stopping on ${signal}`, 128 + constants.signals[signal]));
  process.on('uncaughtException', (error) => exit(error, 1));
}
