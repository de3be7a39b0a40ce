import { badRequest } from '@postern/api';
import { isStorableText } from '@postern/database';
import type { Paging, Reference, SortKey } from '@postern/event-store';
import { z } from 'zod';

/** The rest of a longer page is scanned again while it is sent. */
const MAX_KEPT_ROWS = 5_000;

/** Where a paged list continues. Every page shows the log at the position of the first. */
interface Continuation {
  position: number;
  after: SortKey;
}

const name = z.string().refine(isStorableText);
const continuation = z.object({
  position: z.int().nonnegative(),
  after: z.object({ namespace: name.default(''), name }),
});

export function continueToken({ position, after: { namespace, name } }: Continuation): string {
  const after = { namespace: namespace || undefined, name };
  return Buffer.from(JSON.stringify({ position, after })).toString('base64url');
}

export function parseContinueToken(token: string): Continuation {
  try {
    return continuation.parse(JSON.parse(Buffer.from(token, 'base64url').toString()));
  } catch {
    throw badRequest('the continue token is not one that a list gave');
  }
}

type Scan = (paging: Paging) => AsyncIterable<Reference[]>;

interface Page {
  references: AsyncIterable<Reference[]>;
  /** Set if more follow it. */
  last?: Reference;
}

/** The first `limit` rows after a key. A page also ends with the row that reaches `maxBytes`. */
export async function pageOf(
  scan: Scan,
  { after, limit = Infinity, maxBytes = Infinity }: { after?: SortKey; limit?: number; maxBytes?: number },
): Promise<Page> {
  if (limit === Infinity && maxBytes === Infinity) return { references: scan({ after }) };
  const kept: Reference[] = [];
  let [count, bytes] = [0, 0];
  let last: Reference | undefined;
  const references = () => pageRows(scan, kept, count);
  for await (const rows of scan({ after, limit: limit + 1 })) {
    for (const row of rows) {
      if (count === limit || bytes >= maxBytes) return { references: references(), last };
      if (count < MAX_KEPT_ROWS) kept.push(row);
      count++;
      bytes += row.bytes;
      last = row;
    }
  }
  return { references: references() };
}

async function* pageRows(scan: Scan, kept: Reference[], count: number): AsyncGenerator<Reference[]> {
  yield kept;
  let left = count - kept.length;
  if (left === 0) return;
  for await (const rows of scan({ after: kept.at(-1) })) {
    yield rows.slice(0, left);
    left -= rows.length;
    if (left <= 0) return;
  }
}
