/** The most that the lists of one answer hold, well within a NATS message. */
export const ANSWER_BYTES = 2 * 1024 * 1024;

const jsonBytes = (item: unknown) => Buffer.byteLength(JSON.stringify(item));

/** The first items that together stay within a size. It reads no further than that. */
export function fitting<T>(items: Iterable<T>, bytes: number, sizeOf: (item: T) => number = jsonBytes): T[] {
  const kept: T[] = [];
  let left = bytes;
  for (const item of items) {
    left -= sizeOf(item);
    if (left < 0) break;
    kept.push(item);
  }
  return kept;
}
