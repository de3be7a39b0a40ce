import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { generateKeyPair } from '@postern/pki';
import { Client, postern, type Stack } from '@postern/testing';
import { printed } from './main-job.js';

const API = '/apis/postern.io/v1';
const ME = '/apis/user.openshift.io/v1/users/~';
const RBAC = '/apis/rbac.authorization.k8s.io/v1';

export function describeCertificates(stack: Stack) {
  const request = (spec) => ({
    apiVersion: 'postern.io/v1',
    kind: 'ClientCertificateRequest',
    spec: { user: 'robot', publicKey: generateKeyPair().publicKey, ...spec },
  });

  async function issue(user: string, ...flags: string[]) {
    const out = join(stack.site.directory, user);
    const serial = await printed(stack.admin.postern(['cert', 'issue', '--user', user, '-o', out, ...flags]));
    const [certificate, key] = await Promise.all(
      ['crt', 'key'].map((end) => readFile(`${out}.${end}`, 'utf8')),
    );
    return { serial, out, certificate, key };
  }

  describe('client certificates', () => {
    it('are issued with a kubeconfig, and refused on an open connection once revoked', async () => {
      const { serial, out, certificate, key } = await issue(
        'system:deployer',
        '--group=ci',
        '--expires-in=2h',
      );
      const agent = new Agent({ keepAlive: true });
      const holder = new Client({ ...stack.anonymous.endpoint, agent }, { certificate, key });
      expect((await holder.get(ME)).body).toMatchObject({
        metadata: { name: 'system:deployer' },
        groups: ['ci', 'system:authenticated'],
      });
      const { validFrom, validTo } = new X509Certificate(certificate);
      expect((Date.parse(validTo) - Date.parse(validFrom)) / 60_000).toBe(125);
      for (const end of ['key', 'kubeconfig']) expect((await stat(`${out}.${end}`)).mode & 0o777).toBe(0o600);
      expect((await stack.admin.get(`${API}/issuedcertificates/${serial}`)).body).toMatchObject({
        user: 'system:deployer',
        groups: ['ci'],
      });
      expect(
        (await postern(['cert', 'revoke', serial, '--kubeconfig', `${out}.kubeconfig`])).stderr,
      ).toContain('User "system:deployer" cannot create resource "certificaterevocations"');

      const withColons = serial.toUpperCase().replace(/..(?!$)/g, '$&:');
      expect(await stack.admin.postern(['cert', 'revoke', withColons])).toEqual({
        code: 0,
        stdout: `certificate ${serial} revoked\n`,
        stderr: '',
      });
      expect((await holder.get(ME)).status).toBe(401);
      expect((await stack.admin.get(`${API}/issuedcertificates/${serial}`)).status).toBe(404);
      expect((await stack.admin.delete(`${API}/certificaterevocations/${serial}`)).status).toBe(405);
      agent.destroy();
    });

    it('are revoked by deleting their record', async () => {
      const { publicKey, privateKey } = generateKeyPair();
      const { status } = await stack.admin.create(`${API}/clientcertificaterequests`, request({ publicKey }));
      const holder = stack.as({ certificate: status.certificate, key: privateKey });
      expect((await holder.get(ME)).status).toBe(200);
      await stack.admin.delete(`${API}/issuedcertificates/${status.serialNumber}`);
      expect((await holder.get(ME)).status).toBe(401);
    });

    it('are revoked by their file, even without a record and as Windows saves it', async () => {
      const holder = await stack.certified('unrecorded');
      const file = join(stack.site.directory, 'unrecorded.crt');
      await writeFile(file, `\ufeff${holder.credentials.certificate.replaceAll('\n', '\r\n')}`, 'utf16le');
      expect((await holder.get(ME)).status).toBe(200);
      await printed(stack.admin.postern(['cert', 'revoke', file]));
      expect((await holder.get(ME)).status).toBe(401);
    });

    it('are not signed in a dry run', async () => {
      const head = await stack.head();
      const { status, body } = await stack.admin.post(
        `${API}/clientcertificaterequests?dryRun=All`,
        request({}),
      );
      expect([status, body.status, await stack.head()]).toEqual([201, undefined, head]);
    });

    it.each([
      ['a private key', { publicKey: generateKeyPair().privateKey }, 'spec.publicKey'],
      ['a name with a line break', { user: 'a\nb' }, 'spec.user'],
      ['a lifetime of over ten years', { expirationSeconds: 4e8 }, 'spec.expirationSeconds'],
    ])('are refused for %s', async (_, spec, field) => {
      const { status, body, text } = await stack.admin.post(
        `${API}/clientcertificaterequests`,
        request(spec),
      );
      expect([status, body.details.causes.map((cause) => cause.field)]).toEqual([422, [field]]);
      expect(text).not.toContain('PRIVATE KEY');
    });

    it('give no more than their requester could bind', async () => {
      const metadata = { name: 'issuer' };
      await stack.admin.create(`${RBAC}/clusterroles`, {
        metadata,
        rules: [{ apiGroups: ['postern.io'], resources: ['clientcertificaterequests'], verbs: ['create'] }],
      });
      await stack.admin.create(`${RBAC}/clusterrolebindings`, {
        metadata,
        roleRef: { kind: 'ClusterRole', name: 'issuer' },
        subjects: [{ kind: 'User', name: 'issuer' }],
      });
      const issuer = await stack.certified('issuer');
      const statusOf = async (spec) =>
        (await issuer.post(`${API}/clientcertificaterequests`, request(spec))).status;
      expect(await statusOf({})).toBe(201);
      expect(await statusOf({ groups: ['system:cluster-admins'] })).toBe(403);
      expect(await statusOf({ user: 'system:admin' })).toBe(403);

      const out = join(stack.site.directory, 'master');
      const refused = await issuer.postern([
        'cert',
        'issue',
        '--user=x',
        '--group=system:masters',
        '-o',
        out,
      ]);
      expect([refused.code, existsSync(`${out}.key`)]).toEqual([1, false]);
    });
  });
}
