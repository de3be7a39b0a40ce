import { isAnother } from './owner.js';

const self = { id: 'a', url: 'https://a' };
const [managed, paused] = [{ spec: {} }, { spec: { paused: true } }];

it.each([
  ['an interrupted add', {}, undefined, false],
  ['this Postern after a removal', self, undefined, false],
  ['this Postern after a restore', self, paused, false],
  ['this Postern by another address', { id: 'a', url: 'https://b' }, managed, false],
  ['the original of a restored copy', { id: 'a', url: 'https://b' }, paused, true],
  ['the original of an older copy', { id: 'a', url: 'https://b' }, undefined, true],
  ['another Postern at the same address', { id: 'b', url: 'https://a' }, undefined, true],
  ['a Postern that took the cluster over', { id: 'b', url: 'https://b' }, managed, true],
])('recognizes %s', (_, owner, existing, expected) =>
  expect(isAnother(owner, self, existing)).toBe(expected),
);
