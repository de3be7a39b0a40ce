import { TestAuthority } from '@postern/testing';
import { References } from './references.js';

const { cert } = await TestAuthority.root('CA');

function holding(objects) {
  const store = {
    get: async ({ kind }, name) =>
      objects[`${kind}/${name}`] && { metadata: { resourceVersion: '1' }, ...objects[`${kind}/${name}`] },
  };
  return new References(store, async ({ name }) => objects[`Secret/${name}`]);
}
const caIn = async (map) => holding({ 'ConfigMap/ca': map }).ca({ name: 'ca' });
const text = (value) => ({ data: { 'ca.crt': value } });

it.each([
  ['clean', text(cert)],
  ['with a BOM, CRLF and a title', text(`\ufeffOur CA\r\n${cert.replaceAll('\n', '\r\n')}`)],
  ['indented, with blank lines and trailing spaces', text(cert.replaceAll('\n', ' \n\n  '))],
  ['in UTF-16', { binaryData: { 'ca.crt': Buffer.from(`\ufeff${cert}`, 'utf16le').toString('base64') } }],
])('reads a CA that is %s', async (_, map) => {
  expect(await caIn(map)).toBe(cert);
});

it.each([
  [undefined, 'ConfigMap "ca" in openshift-config does not exist'],
  [{ data: { 'ca.pem': cert } }, 'ConfigMap "ca" in openshift-config has no key ca.crt'],
  [text(''), 'is not a bundle of certificates in PEM'],
  [text(cert.replace(/\n.*\n/, '\n')), 'is not a bundle of certificates in PEM'],
])("never replaces a bad CA with the system's roots, case %#", async (map, message) => {
  await expect(caIn(map)).rejects.toThrow(message);
});

it('is out of date once what it read changes, or a missing object appears', async () => {
  const objects = { 'Secret/old': { data: { key: btoa('value') } } };
  const [read, missed] = [holding(objects), holding(objects)];
  expect(String(await read.secret({ name: 'old' }, 'key'))).toBe('value');
  await expect(missed.secret({ name: 'new' }, 'key')).rejects.toThrow('does not exist');

  objects['Secret/new'] = {};
  expect([await read.areCurrent(), await missed.areCurrent()]).toEqual([true, false]);
  objects['Secret/old'] = { metadata: { resourceVersion: '2' } };
  expect(await read.areCurrent()).toBe(false);
});
