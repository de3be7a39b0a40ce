import type { Steps } from '@postern/runtime';

/** How many items are sorted, or merged, without a pause. */
const RUN = 1_024;

/** A merge sort that can be paused. */
export function* sorted<T extends object>(items: readonly T[], compare: (a: T, b: T) => number): Steps<T[]> {
  if (items.length <= RUN) return items.toSorted(compare);
  const middle = items.length >> 1;
  const left = yield* sorted(items.slice(0, middle), compare);
  yield;
  const right = yield* sorted(items.slice(middle), compare);
  const merged: T[] = [];
  let [l, r] = [0, 0];
  for (let a, b; (a = left[l]) && (b = right[r]);) {
    const isLeft = compare(a, b) <= 0;
    if (isLeft) l++;
    else r++;
    if (merged.push(isLeft ? a : b) % RUN === 0) yield;
  }
  return merged.concat(left.slice(l), right.slice(r));
}
