import fc from 'fast-check';
import {
  ConfigMap,
  LIMITS,
  mergeApply,
  ownershipAfterUpdate,
  Role,
  parseObject,
  ServiceAccount,
} from '../index.js';
import { fromFieldsV1, toFieldsV1 } from './fields-v1.js';

const SEEDED = { seed: 1, numRuns: 200 };
const TIME = '2030-01-01T00:00:00Z';

function applied(kind, previous, manager, fields, force = true) {
  const configuration = {
    apiVersion: 'v1',
    kind: kind.kind,
    metadata: { name: 'a', namespace: 'n' },
    ...fields,
  };
  const apply = mergeApply(kind, previous, { configuration, manager, force });
  const { object } = parseObject(kind, apply.body, { fieldValidation: 'Strict', previous });
  const managedFields = apply.claim(object).settle(object, TIME);
  return { ...object, metadata: { ...object.metadata, managedFields } };
}

const data = fc.dictionary(fc.constantFrom('a', 'b', 'a.b', '__proto__', '1'), fc.constantFrom('', 'x', 'y'));
const steps = fc.array(fc.tuple(fc.constantFrom('ana', 'ben', 'cy'), data), { minLength: 1, maxLength: 8 });

it('leaves exactly the keys that some manager still applies and has not lost', () => {
  const property = fc.property(steps, (applies) => {
    const owned = new Map();
    let object;
    for (const [manager, values] of applies) {
      object = applied(ConfigMap, object, manager, { data: values });
      const wanted = new Map(Object.entries(values));
      for (const [other, entries] of owned)
        owned.set(
          other,
          entries.filter(([key, value]) => (wanted.get(key) ?? value) === value),
        );
      owned.set(manager, [...wanted]);
      expect(new Map(Object.entries(object.data ?? {}))).toEqual(new Map([...owned.values()].flat()));
    }
  });
  fc.assert(property, SEEDED);
});

it('changes nothing when it is repeated, and needs no force then', () => {
  const property = fc.property(steps, (applies) => {
    const object = applies.reduce(
      (last, [manager, values]) => applied(ConfigMap, last, manager, { data: values }),
      undefined,
    );
    const [manager, values] = applies.at(-1);
    expect(JSON.stringify(applied(ConfigMap, object, manager, { data: values }, false))).toBe(
      JSON.stringify(object),
    );
  });
  fc.assert(property, SEEDED);
});

it.each([
  ['abc', 'd', 'abcd'],
  ['abc', 'db', 'adbc'],
  ['abc', 'ca', 'bca'],
  ['aab', 'a', 'ab'],
])('merges the items %s with %s as %s', (live, configuration, expected) => {
  const secretsOf = (names) => ({ secrets: [...names].map((name) => ({ name })) });
  const { object } = parseObject(ServiceAccount, {
    metadata: { name: 'a', namespace: 'n' },
    ...secretsOf(live),
  });
  expect(applied(ServiceAccount, object, 'ana', secretsOf(configuration))).toMatchObject(secretsOf(expected));
});

it('words several conflicts as Kubernetes does', () => {
  const fieldsOf = (flag) => ({
    metadata: {
      name: 'a',
      namespace: 'n',
      ownerReferences: [{ apiVersion: 'v1', kind: 'Secret', name: 's', uid: '1', controller: flag }],
    },
    automountServiceAccountToken: flag,
  });
  const first = applied(ServiceAccount, undefined, 'ana', fieldsOf(true));
  expect(() => applied(ServiceAccount, first, 'ben', fieldsOf(false), false)).toThrow(
    'Apply failed with 2 conflicts: conflicts with "ana":\n- .automountServiceAccountToken\n- .metadata.ownerReferences[uid="1"]',
  );
});

it('reads back any set of paths that it has written', () => {
  const path = fc.array(fc.constantFrom('\0f:a', '\0f:a.b', '\0f:.', '\0v:"a"'), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(fc.array(path), (paths) => {
    const set = new Set(paths.map((each) => each.join('')));
    expect(fromFieldsV1(toFieldsV1(set))).toEqual(set);
  });
  fc.assert(property, SEEDED);
});

it('counts a field once for each of its managers', () => {
  const finalizers = Array.from({ length: LIMITS.managedFields / 2 }, (_, index) => `f${index}`);
  const fields = { metadata: { name: 'a', namespace: 'n', finalizers } };
  const shared = applied(ConfigMap, applied(ConfigMap, undefined, 'ana', fields), 'ben', fields);
  expect(() => applied(ConfigMap, shared, 'cy', fields)).toThrow('can manage at most');
});

it('records no managers that would make an object too large to send back', () => {
  const roleWith = (verb) =>
    parseObject(Role, {
      metadata: { name: 'a', namespace: 'n' },
      rules: [{ verbs: [verb], apiGroups: [''], resources: ['pods'] }],
    }).object;
  const managersOf = (object) =>
    ownershipAfterUpdate(Role, { manager: 'ana', object, sent: undefined }).settle(object, TIME);
  expect(managersOf(roleWith('x'.repeat(LIMITS.bodyBytes - 1000)))).toHaveLength(1);
  expect(managersOf(roleWith('x'.repeat(LIMITS.bodyBytes - 200)))).toBeUndefined();
});
