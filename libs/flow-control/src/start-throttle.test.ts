import { setImmediate as endOfTurn } from 'node:timers/promises';
import { StartThrottle } from './start-throttle.js';

const times = (count, make) => Array.from({ length: count }, make);

it('starts at most one of an address in an iteration of the event loop', async () => {
  const starts = new StartThrottle('starts');
  let started = 0;
  for (const waiting of times(20, () => starts.wait('192.0.2.1'))) void waiting.then(() => started++);
  while (started < 20) {
    const before = started;
    await endOfTurn();
    expect(started - before).toBeLessThanOrEqual(1);
  }
});

it('does not keep an address behind the queue of another', async () => {
  const starts = new StartThrottle('starts');
  const order = [];
  const addresses = [...times(20, () => '192.0.2.1'), '192.0.2.2'];
  await Promise.all(addresses.map((address) => starts.wait(address).then(() => order.push(address))));
  expect(order.indexOf('192.0.2.2')).toBeLessThanOrEqual(1);
});
