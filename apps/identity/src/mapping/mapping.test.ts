import { userName } from '@postern/api';
import fc from 'fast-check';
import { encodeId, identityOf } from './identity-of.js';
import { mapIdentity, withIdentity } from './mapping.js';

const identity = identityOf('corp', { id: '7', preferredUsername: 'ana', name: 'Ana Ruiz' });
const user = (name, identities, uid = `uid-of-${name}`) => ({ metadata: { name, uid }, identities });
const pointingAt = (name, uid = `uid-of-${name}`) => ({ ...identity, user: { name, uid } });

function outcome(method, users, { stored = undefined, preferredUsername = 'ana' } = {}) {
  const login = { method, identity, stored, preferredUsername };
  const mapping = mapIdentity(login, (name) => users.find(({ metadata }) => metadata.name === name));
  return mapping.refusal ?? `${mapping.action} ${mapping.name ?? mapping.user.metadata.name}`;
}

const TAKEN = 'mapping_claim_error';
const UNMAPPED = 'mapping_lookup_error';
const byMethod = (users, options?) =>
  ['claim', 'add', 'generate', 'lookup'].map((method) => outcome(method, users, options));

describe('claim, add, generate and lookup', () => {
  it.each([
    ['is absent', [], ['provision ana', 'provision ana', 'provision ana', UNMAPPED]],
    ['has no identities', [user('ana', [])], ['attach ana', 'attach ana', 'attach ana', UNMAPPED]],
    [
      'lists this identity',
      [user('ana', ['github:1', 'corp:7'])],
      ['attach ana', 'attach ana', 'attach ana', UNMAPPED],
    ],
    ['has another identity', [user('ana', ['github:1'])], [TAKEN, 'attach ana', 'provision ana2', UNMAPPED]],
    [
      'and the next name are taken',
      [user('ana', ['github:1']), user('ana2', ['github:2'])],
      [TAKEN, 'attach ana', 'provision ana3', UNMAPPED],
    ],
    [
      'differs in case',
      [user('Ana', ['github:1'])],
      ['provision ana', 'provision ana', 'provision ana', UNMAPPED],
    ],
  ])('at a first login, when the User %s', (_, users, expected) => {
    expect(byMethod(users)).toEqual(expected);
  });

  it.each([
    ['is linked', pointingAt('ana'), [user('ana', ['corp:7'])], Array(4).fill('use ana')],
    [
      'is linked under another name',
      pointingAt('ruiz'),
      [user('ruiz', ['corp:7'])],
      Array(4).fill('use ruiz'),
    ],
    ['was unlinked', identity, [user('ana', [])], Array(4).fill(UNMAPPED)],
    ['no longer lists it', pointingAt('ana'), [user('ana', [])], Array(4).fill(UNMAPPED)],
    ['was deleted', pointingAt('ana'), [], ['provision ana', 'provision ana', 'provision ana', UNMAPPED]],
    [
      'was deleted, and its name is now another person’s',
      pointingAt('ana', 'old'),
      [user('ana', ['github:1'])],
      [TAKEN, 'attach ana', 'provision ana2', UNMAPPED],
    ],
  ])('with a stored Identity whose User %s', (_, stored, users, expected) => {
    expect(byMethod(users, { stored })).toEqual(expected);
  });

  it.each([
    'system:admin',
    'system:serviceaccount:a:b',
    'kube:admin',
    'b64:YQ',
    'a/b',
    '~',
    '..',
    'a\0',
    'a\ud800',
  ])('never yield the user %j', (preferredUsername) =>
    expect(byMethod([], { preferredUsername })).toEqual([TAKEN, TAKEN, TAKEN, UNMAPPED]),
  );

  it('fall back on the id, encoded if need be', () => {
    const login = { method: 'claim', identity: identityOf('sso', { id: 'system:admin' }) };
    expect(mapIdentity(login, () => undefined)).toEqual({
      action: 'provision',
      name: 'b64:c3lzdGVtOmFkbWlu',
    });
  });

  it('generate gives up after a hundred names', () => {
    const login = { method: 'generate', identity, preferredUsername: 'ana' };
    expect(mapIdentity(login, (name) => (name === 'ana101' ? undefined : user(name, ['github:1'])))).toEqual({
      action: 'refuse',
      refusal: TAKEN,
      message: 'user "ana" belongs to another identity',
    });
  });
});

it('takes the full name from the first identity only', () => {
  expect(withIdentity(user('ana', []), identity)).toEqual({
    ...user('ana', ['corp:7']),
    fullName: 'Ana Ruiz',
  });
  expect(withIdentity(user('ana', ['github:1']), identity)).toEqual(user('ana', ['github:1', 'corp:7']));
  expect(withIdentity({ ...user('ana', []), fullName: 'A.' }, identity).fullName).toBe('A.');
});

describe('the name of an identity', () => {
  it.each([
    ['ana@example.org', 'sso:ana@example.org'],
    ['f:corp:42', 'sso:b64:Zjpjb3JwOjQy'],
    ['ab/cd+e=', 'sso:b64:YWIvY2QrZT0'],
    ['a:?x', 'sso:b64:YTo_eA'],
    ['100%', 'sso:b64:MTAwJQ'],
    ['b64:YQ', 'sso:b64:YjY0OllR'],
  ])('for the id %s is %s', (id, name) => {
    expect(identityOf('sso', { id }).metadata.name).toBe(name);
  });

  it('is valid for any id, which can be read back from it', () => {
    const id = fc.oneof(fc.string({ minLength: 1 }), fc.string({ minLength: 1, unit: 'binary' }));
    const check = (text) => {
      const encoded = encodeId(text);
      expect(userName(encoded)).toBeUndefined();
      expect(encoded.startsWith('b64:') ? Buffer.from(encoded.slice(4), 'base64').toString() : encoded).toBe(
        text,
      );
    };
    fc.assert(fc.property(id, check), { seed: 1, numRuns: 500 });
  });

  it('is refused for an id that is not Unicode', () => {
    expect(() => identityOf('sso', { id: 'a\ud800' })).toThrow('not valid Unicode');
  });

  it('comes without details that cannot be printed', () => {
    expect(identityOf('sso', { id: '1', name: 'a\u001b[2J', email: 'a@example.org' }).extra).toEqual({
      email: 'a@example.org',
    });
  });
});
