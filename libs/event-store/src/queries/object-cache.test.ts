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
  let [hits, headers] = [0, 0];
  const property = fc.property(steps, (all) => {
    const cache = new ObjectCache(0, 3_000);
    const log = [];
    const versionAt = (stream, position) =>
      log.slice(0, position).findLast((each) => each.stream === stream)?.version ?? {
        since: 0,
        object: undefined,
      };
    for (const { write, isDeletion, keep, bytes, fill, age } of all) {
      if (write) {
        const position = log.length + 1;
        const object = recordSize({ metadata: { uid: position } }, bytes);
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
          const header = cache.header(stream, position);
          if (header) headers++;
          if (header && header.metadata.uid !== versionAt(stream, position).object?.metadata.uid)
            return false;
        }
      }
    }
    return true;
  });
  fc.assert(property, { seed: 1, numRuns: 1_000 });
  expect(Math.min(hits, headers)).toBeGreaterThan(10_000);
});

it('keeps an object while names that do not exist are asked for', () => {
  const cache = new ObjectCache(0, 2_000);
  const token = { since: 1, object: { metadata: {} } };
  cache.fill('token', 1, token);
  for (let n = 0; n < 10_000; n++) cache.fill(`made-up-${n}`, 1, { since: 0, object: undefined });
  expect(cache.get('token', 1)).toEqual(token);
});
