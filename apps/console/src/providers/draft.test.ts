import { IdentityProviderDraftReview, parseObject } from '@postern/api';
import { draftOf, textOf } from './draft.js';
import { FORMS, HTPASSWD_FILE, newProvider } from './provider-fields.js';

const fieldsOf = (type) => [...FORMS[type].fields, ...(type === 'HTPasswd' ? [HTPASSWD_FILE] : [])];
const byLabel = (type, texts) =>
  Object.fromEntries(
    Object.entries(texts).map(([label, text]) => [
      fieldsOf(type).find((each) => each.label === label).path,
      text,
    ]),
  );
const draft = (original, texts) =>
  draftOf(original, fieldsOf(original.type), byLabel(original.type, texts), 'x1');

const CLIENT = { 'Client ID': ' postern ', 'Client secret': 's3cret' };

it.each([
  ['HTPasswd', { 'htpasswd file': 'ana:x' }],
  ['LDAP', { URL: 'ldaps://ldap.example.org/o=Acme?uid' }],
  ['OpenID', { ...CLIENT, Issuer: 'https://sso.example.org\u00A0' }],
  ['GitHub', CLIENT],
  ['GitLab', { ...CLIENT, URL: 'https://gitlab.com' }],
  ['Google', CLIENT],
  ['RequestHeader', { 'Login URL': 'https://proxy.example.org/?${query}', 'CA certificates': 'PEM' }],
])('makes a valid %s provider of the least that one can type', (type, texts) => {
  const { provider } = draft(newProvider(type), texts);
  const { object } = parseObject(
    IdentityProviderDraftReview,
    { spec: { provider } },
    { fieldValidation: 'Strict' },
  );
  expect(object.spec.provider).toEqual(provider);
});

it('has a field for every setting of every type, and no other', () => {
  function pathsIn(schema, path) {
    if (schema.unwrap && schema.def.type !== 'array') return pathsIn(schema.unwrap(), path);
    const keys = Object.keys(schema.shape ?? {});
    if (keys.length === 0 || keys.join() === 'name') return [path.join('.')];
    return keys.flatMap((key) => pathsIn(schema.shape[key], [...path, key]));
  }
  const offered = Object.keys(FORMS).flatMap((type) => fieldsOf(type).map(({ path }) => path));
  const { provider } = IdentityProviderDraftReview.schema.shape.spec.shape;
  expect(new Set(['name', 'type', ...offered])).toEqual(new Set(pathsIn(provider, [])));
});

const sso = {
  name: 'sso',
  type: 'OpenID',
  groupMapping: { include: [] },
  openID: {
    clientSecret: { name: 'shared' },
    ca: { name: 'old-ca' },
    allow: { groups: ['Sales, EMEA'], claims: [{ name: 'tid', values: ['a', 'b'] }] },
    extraAuthorizeParameters: { hint: 'a=b' },
    skipUserInfo: true,
    later: 'a field that the form does not know',
  },
};

it('changes only what was touched, and puts a new secret under a new name', () => {
  expect(draft(sso, { 'Client secret': ' new ', 'CA certificates': '' })).toEqual({
    provider: {
      ...sso,
      openID: { ...sso.openID, clientSecret: { name: 'openid-clientsecret-x1' }, ca: undefined },
    },
    objects: [{ kind: 'secret', name: 'openid-clientsecret-x1', key: 'clientSecret', value: ' new ' }],
  });
});

it('reads back what it shows', () => {
  const fields = fieldsOf('OpenID').filter(
    ({ kind, path }) => !['secret', 'ca'].includes(kind) && path.includes('ID'),
  );
  const edits = Object.fromEntries(fields.map((field) => [field.path, textOf(sso, field)]));
  expect(draftOf(sso, fields, edits, '').provider).toEqual(sso);
});

it('splits lists, drops a block that becomes empty, and names a bad line', () => {
  const { openID } = draft(sso, {
    'Allowed groups': ' ',
    'Required claims': '',
    'Group claims': 'a, b  a,',
  }).provider;
  expect([openID.allow, openID.claims]).toEqual([undefined, { groups: ['a', 'b'] }]);
  expect(() => draft(sso, { 'Required claims': 'tid=a\r\nhd' })).toThrow(
    'Required claims: "hd" is not of the form',
  );
});
