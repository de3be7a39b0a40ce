import { subtle } from 'node:crypto';
import { hash } from '@node-rs/bcrypt';
import { bcryptMatches } from './bcrypt.js';

it('lets other work of the thread pool overtake a queue of checks', async () => {
  const stored = await hash('right', 8);
  let finished = 0;
  const checks = Array.from({ length: 24 }, () => bcryptMatches('wrong', stored).finally(() => finished++));
  await new Promise(setImmediate);
  await subtle.digest('SHA-256', Buffer.from('other work'));
  expect(finished).toBeLessThan(12);
  expect(await Promise.all(checks)).toEqual(Array(24).fill(false));
});
