import { FailureDelay } from './failure-delay.js';

function delayAfter(checks) {
  const delay = new FailureDelay();
  for (const [dn, accepted, ms] of checks) delay.observe(dn, accepted, ms);
  return delay.ms;
}

const SLOW = ['ana', false, 250];

it.each([
  ['no check', [], 100],
  ['quick checks', [['ana', true, 3]], 100],
  ['a slow check', [SLOW], 300],
  ['a slow check and many of a locked account', [SLOW, ...Array(1000).fill(['locked', false, 1])], 300],
  ['a slow failure and a quick success', [SLOW, ['ana', true, 1]], 300],
  ['a slow check that is then repeated quickly', [SLOW, ['ana', false, 1]], 100],
  ['a slow check long ago', [SLOW, ...Array.from({ length: 256 }, (_, n) => [`user${n}`, true, 1])], 100],
])('delays a failure for longer than %s', (_, checks, ms) => {
  expect(delayAfter(checks)).toBe(ms);
});
