import { randomBytes } from 'node:crypto';
import { gunzipSync } from 'node:zlib';
import { Gzip } from './gzip.js';

it.each([[[0]], [[5]], [[40_000, 0, 2]], [[128 * 1024, 300_000, 0]]])(
  'makes one gzip file of fragments of %j bytes',
  async (lengths) => {
    const gzip = new Gzip({ caller: 'ana', group: 'ana' });
    const fragments = lengths.map((length) => Buffer.alloc(length, randomBytes(1_000)));
    const parts = [];
    for (const [at, fragment] of fragments.entries())
      parts.push(await gzip.compress(fragment, at === lengths.length - 1));
    expect(gunzipSync(Buffer.concat(parts)).equals(Buffer.concat(fragments))).toBe(true);
  },
);
