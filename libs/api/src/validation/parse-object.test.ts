import fc from 'fast-check';
import {
  ConfigMap,
  Group,
  isStatusError,
  KINDS,
  parseObject,
  Role,
  RoleBinding,
  Secret,
  ServiceAccount,
  User,
} from '../index.js';

const account = (metadata, rest = {}) => ({
  metadata: { name: 'bot', namespace: 'shop', ...metadata },
  ...rest,
});
const statusError = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

describe('parseObject', () => {
  it('fills in the type and the defaults, and takes unset values as absent', () => {
    const body = account(
      { uid: '', creationTimestamp: null, labels: {}, finalizers: [], managedFields: [{}] },
      { secrets: null },
    );
    expect(parseObject(ServiceAccount, body, { fieldValidation: 'Strict' })).toEqual({
      object: {
        apiVersion: 'v1',
        kind: 'ServiceAccount',
        metadata: { name: 'bot', namespace: 'shop' },
        secrets: [],
        imagePullSecrets: [],
      },
      warnings: [],
    });
  });

  it('drops the namespace of a cluster-scoped object', () => {
    expect(parseObject(Group, account({})).object.metadata).toEqual({ name: 'bot' });
  });

  describe('unknown fields', () => {
    const body = account(
      { colour: 'red' },
      { sealed: { id: 'x' }, secrets: [{ name: 'a', constructor: 1 }] },
    );
    const complaints = ['metadata.colour', 'sealed', 'secrets[0].constructor'].map(
      (path) => `unknown field "${path}"`,
    );
    const { object } = parseObject(ServiceAccount, account({}, { secrets: [{ name: 'a' }] }));

    it.each([
      [undefined, complaints],
      ['Warn', complaints],
      ['Ignore', []],
    ])('are dropped under %s', (fieldValidation, warnings) => {
      expect(parseObject(ServiceAccount, body, { fieldValidation })).toEqual({ object, warnings });
    });

    it('are refused under Strict', () => {
      expect(() => parseObject(ServiceAccount, body, { fieldValidation: 'Strict' })).toThrow(
        statusError(400, `strict decoding error: ${complaints.join(', ')}`),
      );
    });
  });

  it.each([
    ['a list', [], 400, 'must be an object'],
    ['another kind', account({}, { kind: 'Secret' }), 400, 'expected kind (ServiceAccount)'],
    ['another version', account({}, { apiVersion: 'v2' }), 400, 'expected API version (v1)'],
    [
      'a number as a label',
      account({ labels: { a: 1 } }),
      400,
      '"metadata.labels[a]" must be of type string',
    ],
    [
      'a null in a list',
      account({ finalizers: [null] }),
      422,
      'finalizers[0]: Required value: may not be null',
    ],
    [
      'no name',
      account({ name: '' }),
      422,
      'metadata.name: Required value: name or generateName is required',
    ],
    [
      'a capital',
      account({ name: 'Bot' }),
      422,
      'metadata.name: Invalid value: "Bot": a lowercase RFC 1123 subdomain',
    ],
    ['a long name', account({ name: 'a'.repeat(254) }), 422, 'no more than 253 characters'],
    ['no namespace', account({ namespace: null }), 422, 'metadata.namespace: Required value'],
    ['a bad label key', account({ labels: { 'a/b/c': '' } }), 422, 'metadata.labels: Invalid value: "a/b/c"'],
    ['a bad label value', account({ labels: { a: 'b c' } }), 422, 'metadata.labels: Invalid value: "b c"'],
    ['__proto__ as a label', account({ labels: JSON.parse('{"__proto__":"x"}') }), 422, '"__proto__"'],
    ['huge annotations', account({ annotations: { a: 'é'.repeat(131_072) } }), 422, 'more than 262144 bytes'],
    ['a bad time', account({ creationTimestamp: 'today' }), 400, 'must be an RFC 3339 time'],
  ])('refuses %s', (_, body, code, text) => {
    expect(() => parseObject(ServiceAccount, body)).toThrow(statusError(code, text));
  });

  it.each(['.', '..', 'a/b', '50%', 'a\nb', 'a\0', 'a\ud800', 'é'.repeat(513)])(
    'refuses the name %#',
    (name) => {
      for (const kind of [Role, User, Group])
        expect(() => parseObject(kind, account({ name }))).toThrow(statusError(422, 'metadata.name'));
    },
  );

  it('keeps a data key called __proto__', () => {
    const { object } = parseObject(ConfigMap, account({}, { data: JSON.parse('{"__proto__":"x"}') }));
    expect(JSON.stringify(object.data)).toBe('{"__proto__":"x"}');
  });

  it('accepts its own output unchanged', () => {
    const name = fc.constantFrom('a', 'b');
    const maybe = (arbitrary) => fc.oneof(arbitrary, fc.constant(null));
    const data = maybe(fc.dictionary(name, maybe(fc.constantFrom('', 'eA=='))));
    const subjects = maybe(
      fc.array(
        fc.record({
          kind: fc.constantFrom('User', 'ServiceAccount'),
          name,
          apiGroup: maybe(fc.constant('')),
        }),
      ),
    );
    const cases = fc.oneof(
      fc.tuple(fc.constant(Secret), fc.record({ data, stringData: data })),
      fc.tuple(
        fc.constant(RoleBinding),
        fc.record({ subjects, roleRef: fc.constant({ kind: 'Role', name: 'r' }) }),
      ),
    );
    fc.assert(
      fc.property(cases, ([kind, fields]) => {
        const { object } = parseObject(kind, account({}, fields));
        expect(parseObject(kind, object, { fieldValidation: 'Strict', previous: object }).object).toEqual(
          object,
        );
      }),
      { seed: 1 },
    );
  });

  it('answers any JSON in any field of any kind with an object or a StatusError', () => {
    const fields = [
      'metadata',
      'spec',
      'status',
      'rules',
      'subjects',
      'roleRef',
      'data',
      'user',
      'groups',
      'scopes',
    ];
    fc.assert(
      fc.property(
        fc.constantFrom(...KINDS),
        fc.constantFrom(...fields),
        fc.jsonValue(),
        (kind, field, value) => {
          try {
            return parseObject(kind, account({}, { [field]: value })).object.kind === kind.kind;
          } catch (error) {
            return isStatusError(error, 'BadRequest', 'Invalid');
          }
        },
      ),
      { seed: 1, numRuns: 1000 },
    );
  });
});
