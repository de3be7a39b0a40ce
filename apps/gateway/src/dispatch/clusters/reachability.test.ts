import { Reachability } from './reachability.js';

function probed() {
  const probes = [];
  return { probes, reachability: new Reachability(() => new Promise((answer) => probes.push(answer))) };
}

it('finds a cluster silent with one probe for all waiting requests, and notices its return', async () => {
  const { probes, reachability } = probed();
  const waiting = [reachability.hasGoneSilent(), reachability.hasGoneSilent()];
  probes[0](false);
  expect([await Promise.all(waiting), probes.length]).toEqual([[true, true], 1]);
  const recovery = reachability.hasRecovered();
  probes[1](true);
  expect(await recovery).toBe(true);
});

it('does not count a failed probe against a cluster that has answered meanwhile', async () => {
  const { probes, reachability } = probed();
  const waiting = reachability.hasGoneSilent();
  reachability.heard();
  probes[0](false);
  expect(await waiting).toBe(false);
});
