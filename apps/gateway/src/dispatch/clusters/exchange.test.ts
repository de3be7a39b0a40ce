import { setImmediate as settled } from 'node:timers/promises';
import { Exchange } from './exchange.js';

/** A stream whose checks the test answers. */
function checked(options) {
  const checks = [];
  const exchange = new Exchange(() => new Promise((allow, deny) => checks.push({ allow, deny })));
  const seen = { text: '', hasEnded: false };
  const stream = exchange.checkedStream(options);
  stream.on('data', (chunk) => (seen.text += chunk)).on('end', () => (seen.hasEnded = true));
  const step = async (act) => {
    act();
    await settled();
    return seen.text;
  };
  return { exchange, checks, stream, seen, step };
}

it('passes data only after a check that began when it had arrived, and lets waiting data share one', async () => {
  const { checks, stream, step } = checked();
  expect(await step(() => stream.write('a'))).toBe('');
  expect(await step(() => ['b', 'c', 'd'].forEach((text) => stream.write(text)))).toBe('');
  expect(await step(() => checks[0].allow())).toBe('a');
  expect(await step(() => stream.write('e'))).toBe('a');
  expect(await step(() => checks[1].allow())).toBe('abcd');
  expect(checks).toHaveLength(3);
});

it('does not let data rely on a check that was already running', async () => {
  const { exchange, checks, stream, step } = checked();
  await step(() => exchange.check());
  await step(() => stream.write('a'));
  expect(await step(() => checks[0].allow())).toBe('');
  expect(await step(() => checks[1].allow())).toBe('a');
});

it('ends when a check fails, and holds back the end of a body', async () => {
  const { exchange, checks, stream, seen, step } = checked({ checksEnd: true });
  const failure = new Error('revoked');
  await step(() => stream.end('a'));
  await step(() => checks[0].allow());
  await step(() => checks[1].deny(failure));
  expect([seen, exchange.failure, stream.destroyed]).toEqual([{ text: 'a', hasEnded: false }, failure, true]);
  expect([await exchange.check(), checks.length]).toEqual([false, 2]);
});
