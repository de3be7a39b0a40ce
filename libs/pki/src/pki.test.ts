import { createPrivateKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readSettings } from '@postern/settings';
import {
  DAY_MS,
  ensureAuthority,
  generateKeyPair,
  issueClientCertificate,
  keepCertificateRenewed,
  publicKeyProblem,
  selfSignedCertificate,
  servingCertificate,
} from './index.js';

let settings, ca;
beforeEach(async () => {
  settings = readSettings({ POSTERN_DATA_DIR: await mkdtemp(join(tmpdir(), 'postern-pki-')) });
  ca = await ensureAuthority(settings.files);
});
afterEach(() => rm(settings.dataDir, { recursive: true }));

const inDays = (days) => new Date(Date.now() + days * DAY_MS);
const isIssuedBy = (pem, issuer) => {
  const [leaf, root] = [new X509Certificate(pem), new X509Certificate(issuer)];
  return leaf.checkIssued(root) && leaf.verify(root.publicKey);
};
const rsaPair = (modulusLength) =>
  generateKeyPairSync('rsa', {
    modulusLength,
    publicKeyEncoding: { type: 'spki', format: 'pem' },
    privateKeyEncoding: { type: 'pkcs1', format: 'pem' },
  });

describe('the authority', () => {
  it('is created once', async () => {
    expect(await ensureAuthority(settings.files)).toBe(ca);
  });

  it('is signed again before it expires, and still validates the certificates that it issued', async () => {
    const { cert } = await servingCertificate(settings);
    const renewed = await ensureAuthority(settings.files, inDays(15 * 365));
    expect(Date.parse(new X509Certificate(renewed).validTo)).toBeGreaterThan(+inDays(30 * 365));
    expect(isIssuedBy(cert, renewed)).toBe(true);
  });

  it('is not silently replaced when its key is lost', async () => {
    await rm(settings.files.caKey);
    await expect(ensureAuthority(settings.files)).rejects.toThrow('ca.key is missing');
  });
});

describe('a client certificate', () => {
  it.each([
    ['system:admin', ['system:masters', 'ops']],
    ['#0c0161', ['a,O=system:masters', 'b+CN=root']],
    ['"zoë\\2c', ['日本', ' spaced ']],
  ])('names %s and its groups exactly', async (user, groups) => {
    const issued = await issueClientCertificate(settings.files, { user, groups, lifetimeMs: DAY_MS });
    const parsed = new X509Certificate(issued.certificate);
    expect({ ...parsed.toLegacyObject().subject }).toEqual({ CN: user, O: groups });
    expect(parsed.serialNumber.toLowerCase()).toBe(issued.serial);
    expect(Date.parse(parsed.validTo)).toBe(issued.notAfter.getTime());
    expect(parsed.ca).toBe(false);
    expect(parsed.checkPrivateKey(createPrivateKey(issued.key))).toBe(true);
    expect(isIssuedBy(issued.certificate, ca)).toBe(true);
  });

  it('needs an acceptable public key', () => {
    const { publicKey, privateKey } = generateKeyPair();
    expect(publicKeyProblem(publicKey)).toBeUndefined();
    expect(publicKeyProblem(publicKey + privateKey)).toMatch('one PEM block');
    expect(publicKeyProblem(rsaPair(1024).publicKey)).toMatch('2048 bits');
  });
});

it('self-signs with an RSA key', async () => {
  const pem = await selfSignedCertificate(rsaPair(2048).privateKey, { commonName: 'registry' });
  expect(isIssuedBy(pem, pem)).toBe(true);
});

describe('the serving certificate', () => {
  async function configure(save = (text) => text) {
    const pair = await servingCertificate(settings);
    const tlsFiles = {
      certificate: join(settings.dataDir, 'tls.crt'),
      key: join(settings.dataDir, 'tls.key'),
    };
    await writeFile(tlsFiles.certificate, save(pair.cert + ca));
    await writeFile(tlsFiles.key, save(pair.key));
    return { configured: { ...settings, tlsFiles }, pair: { cert: pair.cert + ca, key: pair.key } };
  }

  it('covers loopback, the public hosts and the extra names', async () => {
    const { cert } = await servingCertificate({
      ...settings,
      publicUrl: 'https://api.example.org',
      oauthPublicUrl: 'https://[2001:db8::1]:8444',
      tlsNames: ['gateway', '192.0.2.7'],
    });
    expect(new X509Certificate(cert).subjectAltName.split(', ')).toEqual([
      'DNS:localhost',
      'IP Address:127.0.0.1',
      'IP Address:0:0:0:0:0:0:0:1',
      'DNS:api.example.org',
      'IP Address:2001:DB8:0:0:0:0:0:1',
      'DNS:gateway',
      'IP Address:192.0.2.7',
    ]);
  });

  it.each([
    ['UTF-16 and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['a heading, indents and blank lines', (text) => `Bag Attributes\n${text.replaceAll('\n', ' \n\n  ')}`],
    ['blocks run together', (text) => text.replace('-----\n-----', '----------').trim()],
  ])('is read from files with %s', async (_, save) => {
    const { configured, pair } = await configure(save);
    expect(await servingCertificate(configured)).toEqual(pair);
  });

  it.each([
    ['key', () => generateKeyPair().privateKey, 'tls.key is not the key of the first certificate'],
    ['key', () => ca, 'tls.key holds no PEM block of type PRIVATE KEY'],
    ['certificate', () => ca + ca.slice(0, 200), 'tls.crt: certificate 2 is damaged'],
  ])('names a wrong %s file', async (file, content, message) => {
    const { configured } = await configure();
    await writeFile(configured.tlsFiles[file], content());
    await expect(servingCertificate(configured)).rejects.toThrow(message);
  });

  it('renews itself when two thirds of its 90 days have passed', async () => {
    const renewedOn = [];
    let day = 0;
    const start = Date.now();
    await new Promise((resolve) => {
      const stop = keepCertificateRenewed(
        settings,
        ({ cert }) => {
          renewedOn.push(Math.round((Date.parse(new X509Certificate(cert).validTo) - start) / DAY_MS) - 90);
          if (renewedOn.length === 3) resolve(stop());
        },
        { now: () => new Date(start + day++ * DAY_MS), checkEveryMs: 1 },
      );
    });
    // The clock gains a day at each reading, and a renewal reads it twice.
    expect(renewedOn).toEqual([0, 61, 122]);
  });

  it('follows configured files, and survives a half-done replacement', async () => {
    const { configured, pair } = await configure();
    let onRenewed, onError;
    const stop = keepCertificateRenewed(configured, (next) => onRenewed(next), {
      onError: (error) => onError?.(error),
      checkEveryMs: 1,
    });
    expect(await new Promise((resolve) => (onRenewed = resolve))).toEqual(pair);

    await writeFile(configured.tlsFiles.key, generateKeyPair().privateKey);
    expect(String(await new Promise((resolve) => (onError = resolve)))).toMatch('tls.key');

    const renewed = new Promise((resolve) => (onRenewed = resolve));
    const replaced = await configure();
    expect(await renewed).toEqual(replaced.pair);
    stop();
  });
});
