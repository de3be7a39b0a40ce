import { parseObject } from '../../validation/parse-object.js';
import { Cluster } from './cluster.js';

const PEM = '-----BEGIN CERTIFICATE-----\r\nMIIB\r\n-----END CERTIFICATE-----\r\n';
const parse = (spec, rest) =>
  parseObject(Cluster, { metadata: { name: 'east' }, spec: { server: 'https://a:6443', ...spec }, ...rest })
    .object;

it.each([
  ['https://A.example:443/', 'https://a.example'],
  ['https://[::1]:6443', 'https://[::1]:6443'],
])('stores %s as %s', (server, stored) => expect(parse({ server }).spec.server).toBe(stored));

it('accepts a bundle with CRLF, and a selector', () => {
  const spec = { certificateAuthority: PEM + PEM, projectSelector: 'tier in (web, api), !legacy' };
  expect(parse(spec).spec).toMatchObject(spec);
});

it.each([
  [{ server: 'http://a' }, {}, 'spec.server'],
  [{ server: 'https://ana:s3cret@a' }, {}, 'spec.server'],
  [{ server: 'https://a/clusters/east' }, {}, 'spec.server'],
  [{ server: 'https://a?token=s3cret' }, {}, 'spec.server'],
  [{ certificateAuthority: `${PEM}-----BEGIN PRIVATE KEY-----\ns3cret\n` }, {}, 'spec.certificateAuthority'],
  [{ tlsServerName: 'a b' }, {}, 'spec.tlsServerName'],
  [{ projectSelector: 'a in (b' }, {}, 'spec.projectSelector'],
  [{ projectSelector: ' ' }, {}, 'spec.projectSelector'],
  [{ projectSelector: 'a', allProjects: true }, {}, 'spec.projectSelector'],
  [{}, { token: 's3cret\n' }, 'token'],
  [{}, { token: 's3cret'.repeat(2_000) }, 'token'],
  [
    {},
    {
      metadata: {
        name: 'east',
        ownerReferences: [{ apiVersion: 'v1', kind: 'Namespace', name: 'a', uid: 'u' }],
      },
    },
    'metadata.ownerReferences',
  ],
])('refuses input %#, and quotes no secret', (spec, rest, field) => {
  expect(() => parse(spec, rest)).toThrow(`is invalid: ${field}: `);
  expect(() => parse(spec, rest)).not.toThrow('s3cret');
});
