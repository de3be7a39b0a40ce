import { ShareLimiter } from '../../request/share-limiter.js';
import { shareOf } from './share.js';

const view = { index: () => new Map([['shop', { requester: 'ana' }]]) };

it.each([
  ['ana', undefined, 'user:ana', 'user:ana'],
  ['bob', 'ana', 'user:ana', 'user:ana'],
  ['system:anonymous', 'ana', 'user:ana', 'user:ana'],
  ['system:serviceaccount:shop:builder', undefined, 'project:shop', 'requester:ana'],
  ['system:serviceaccount:default:builder', undefined, 'project:default', 'project:default'],
  ['system:anonymous', undefined, 'address:2001:db8:0:0::/64', 'anonymous'],
])('counts %s, impersonated by %s, as %s in %s', (name, impersonator, caller, group) => {
  const context = { user: { name }, impersonator: impersonator && { name: impersonator } };
  expect(shareOf(view, context, { address: '2001:db8::7' })).toEqual({ caller, group });
});

it('gives a group of many callers only a few shares', () => {
  const limiter = new ShareLimiter({ name: 'jobs', running: 1, waiting: 1, sharesPerGroup: 2, maxWaitMs: 1 });
  const slotOf = (caller) => limiter.tryAcquire({ caller, group: caller.charAt(0) });
  const slots = ['a1', 'a1', 'a2', 'a3', 'b1'].map(slotOf);
  expect(slots.map(Boolean)).toEqual([true, false, true, false, true]);
  slots[0]();
  expect(slotOf('a3')).toBeDefined();
});
