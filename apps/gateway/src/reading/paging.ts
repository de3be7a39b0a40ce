import { badRequest, type ApiObject } from '@postern/api';
import { sizeOf } from '@postern/event-store';
import type { Steps } from '@postern/runtime';
import { z } from 'zod';
import { sorted } from './sorting.js';

interface Key {
  namespace?: string;
  name: string;
}

/** Where a paged list goes on. Every page shows the log at the position of the first. */
export interface Continuation {
  position: number;
  after: Key;
}

const continuation = z.object({
  position: z.int().nonnegative(),
  after: z.object({ namespace: z.string().optional(), name: z.string() }),
});

export function continueToken({ position, after: { namespace, name } }: Continuation): string {
  return Buffer.from(JSON.stringify({ position, after: { namespace, name } })).toString('base64url');
}

export function parseContinueToken(token: string): Continuation {
  try {
    return continuation.parse(JSON.parse(Buffer.from(token, 'base64url').toString()));
  } catch {
    throw badRequest('the continue token is not one that a list gave');
  }
}

function compare(a: Key, b: Key): number {
  const [first = '', second = ''] =
    a.namespace === b.namespace ? [a.name, b.name] : [a.namespace, b.namespace];
  return first < second ? -1 : Number(first > second);
}

const inOrder = (objects: ApiObject[]) => sorted(objects, (a, b) => compare(a.metadata, b.metadata));

/** The first `limit` selected objects after a key, by namespace and name, without sorting all the others. */
export function* pageOf(
  objects: readonly ApiObject[],
  selects: (object: ApiObject) => boolean,
  { after, limit = Infinity, maxBytes }: { after?: Key; limit?: number; maxBytes?: number },
): Steps<{ items: ApiObject[]; more: boolean }> {
  let kept: ApiObject[] = [];
  let last: Key | undefined;
  for (const object of objects) {
    const { metadata } = object;
    if ((after && compare(metadata, after) <= 0) || (last && compare(metadata, last) > 0)) continue;
    yield;
    if (selects(object)) kept.push(object);
    if (kept.length <= 2 * limit) continue;
    kept = (yield* inOrder(kept)).slice(0, limit + 1);
    last = kept.at(-1)?.metadata;
  }
  const page = (yield* inOrder(kept)).slice(0, limit);
  const items = maxBytes === undefined ? page : upToSize(page, maxBytes);
  return { items, more: kept.length > items.length };
}

function upToSize(objects: ApiObject[], maxBytes: number): ApiObject[] {
  let bytes = 0;
  for (const [at, object] of objects.entries()) {
    bytes += sizeOf(object);
    if (bytes >= maxBytes) return objects.slice(0, at + 1);
  }
  return objects;
}
