import { Namespace, User } from '@postern/api';
import { keysOf, on, onEvent } from './triggers.js';

const triggers = [
  on(Namespace, ({ metadata }) => [`any ${metadata.name}`]),
  onEvent('project.created', Namespace, ({ metadata }) => [`new ${metadata.name}`]),
];

it.each([
  ['project.created', 'Namespace', ['any shop', 'new shop']],
  ['project.terminating', 'Namespace', ['any shop']],
  ['user.created', 'User', []],
])('gives the keys of the triggers that match %s', (type, kind, keys) => {
  expect(keysOf(triggers, { type, data: { object: { kind, metadata: { name: 'shop' } } } })).toEqual(keys);
});

it.each([
  ['project.craeted', Namespace],
  ['project.created', User],
])('refuses a trigger that could never fire: %s %#', (type, kind) => {
  expect(() => onEvent(type, kind, () => [])).toThrow(`${kind.kind} declares no event "${type}"`);
});
