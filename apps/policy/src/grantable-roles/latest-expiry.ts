import { annotated, ANNOTATIONS, clustersOf } from '@postern/api';
import { type Budget, grantsOf, NEVER, type Policy, scopeOf } from '@postern/rbac';
import type { AnyBinding } from '../rbac/kinds.js';
import type { WritableObjects } from '../rbac/writable-objects.js';
import type { CallerContext, Writer } from '../rbac/writer.js';
import { whyNotGrant } from '../roles-and-bindings/write-rules.js';

/** The times at which the caller's rights may shrink where the binding applies, in order. The last is `NEVER`. */
export function expiriesOf(
  policy: Policy,
  { user, authorization }: CallerContext,
  binding: Pick<AnyBinding, 'metadata'>,
  now: number,
  budget: Budget,
): number[] {
  const times = new Set([authorization?.impersonationExpiresAt ?? NEVER, NEVER]);
  for (const cluster of [undefined, ...(clustersOf(binding) ?? [])])
    for (const { expiresAt } of grantsOf(policy.on(cluster), user, scopeOf(binding), now, budget))
      times.add(expiresAt);
  return [...times].filter((time) => time > now).sort((a, b) => a - b);
}

/** The latest of `expiries` with which the writer passes the checks of a real write, if there is one. */
export function latestExpiry(
  writer: Writer,
  objects: WritableObjects,
  binding: AnyBinding,
  expiries: readonly number[],
): number | undefined {
  const until = (time: number) =>
    annotated(binding, { [ANNOTATIONS.expiresAt]: new Date(time).toISOString() });
  const passes = (time = NEVER) => !whyNotGrant(writer, objects, time === NEVER ? binding : until(time));

  // Rights only expire, so every time before one that passes does too.
  let [passed, failed] = [-1, expiries.length];
  while (failed - passed > 1) {
    const middle = Math.floor((passed + failed) / 2);
    if (passes(expiries[middle])) passed = middle;
    else failed = middle;
  }
  return expiries[passed];
}
