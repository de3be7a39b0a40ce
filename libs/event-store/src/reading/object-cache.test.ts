import fc from 'fast-check';
import { recordSize } from '../log/object-size.js';
import { ObjectCache } from './object-cache.js';

const streams = fc.constantFrom('a', 'b', 'c', 'd');
const steps = fc.array(
  fc.oneof(
    fc.record({
      write: streams,
      isDeletion: fc.boolean(),
      keep: fc.boolean(),
      bytes: fc.constantFrom(0, 20_000),
    }),
    // A query that began so many events ago ends now.
    fc.record({ fill: streams, age: fc.nat(4) }),
  ),
  { maxLength: 60, size: 'max' },
);

it('never gives another version than the log has at that position', () => {
  let hits = 0;
  const property = fc.property(steps, (all) => {
    const cache = new ObjectCache(0, 2_000);
    const log = [];
    const versionAt = (stream, position) =>
      log.slice(0, position).findLast((each) => each.stream === stream)?.version ?? {
        since: 0,
        object: undefined,
      };
    for (const { write, isDeletion, keep, bytes, fill, age } of all) {
      if (write) {
        const position = log.length + 1;
        const object = recordSize({ position }, bytes);
        log.push({ stream: write, version: { since: position, object: isDeletion ? undefined : object } });
        cache.apply(
          { subject: write, data: { position, change: isDeletion ? 'deleted' : 'updated', object } },
          keep,
        );
      } else {
        const position = Math.max(0, log.length - age);
        cache.fill(fill, position, versionAt(fill, position));
      }
      for (const stream of ['a', 'b', 'c', 'd']) {
        for (const position of [log.length, Math.max(0, log.length - 2)]) {
          const cached = cache.get(stream, position);
          if (cached) hits++;
          if (cached && cached.object !== versionAt(stream, position).object) return false;
        }
      }
    }
    return true;
  });
  fc.assert(property, { seed: 1, numRuns: 1_000 });
  expect(hits).toBeGreaterThan(10_000);
});
