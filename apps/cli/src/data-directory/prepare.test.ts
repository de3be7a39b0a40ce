import { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DAY_MS } from '@postern/pki';
import { readSettings } from '@postern/settings';
import { parse, stringify } from 'yaml';
import { refreshAdminKubeconfig } from './admin-kubeconfig.js';
import { requireUsableDirectory, unfinishedRestoreFile } from './format.js';
import { prepareDataDirectory } from './prepare.js';

let settings;
beforeEach(async () => {
  settings = readSettings({ POSTERN_DATA_DIR: await mkdtemp(join(tmpdir(), 'postern-data-')) });
  await prepareDataDirectory(settings);
});
afterEach(() => rm(settings.dataDir, { recursive: true }));

const kubeconfig = async () => parse(await readFile(settings.files.adminKubeconfig, 'utf8'));
const expiryOf = ({ users }) =>
  Date.parse(new X509Certificate(atob(users[0].user['client-certificate-data'])).validTo);

it("renews the administrator's certificate in its last third, and keeps what a login added", async () => {
  const first = await kubeconfig();
  first.users.push({ name: 'ana', user: { token: 'hers' } });
  await writeFile(settings.files.adminKubeconfig, stringify(first));
  await refreshAdminKubeconfig(settings, new Date(Date.now() + 240 * DAY_MS));
  expect(await kubeconfig()).toEqual(first);

  await refreshAdminKubeconfig(settings, new Date(Date.now() + 250 * DAY_MS));
  const renewed = await kubeconfig();
  expect(Math.round((expiryOf(renewed) - expiryOf(first)) / DAY_MS)).toBe(250);
  expect(renewed.users[1]).toEqual({ name: 'ana', user: { token: 'hers' } });
});

it('follows a new port, and does not bring back a deleted password', async () => {
  await rm(settings.files.kubeadminPassword);
  await prepareDataDirectory({ ...settings, port: 9443 });
  expect((await kubeconfig()).clusters[0].cluster.server).toBe('https://localhost:9443');
  expect(existsSync(settings.files.kubeadminPassword)).toBe(false);
});

it('does not replace lost sealing keys', async () => {
  await rm(settings.files.sealingKeys);
  await expect(prepareDataDirectory(settings)).rejects.toThrow('no secret can be read without it');
});

it('does not replace sealing keys that were lost after a restore, which leaves no kubeconfig', async () => {
  const { sealingKeys, adminKubeconfig, kubeadminPassword } = settings.files;
  for (const file of [sealingKeys, adminKubeconfig, kubeadminPassword]) await rm(file);
  await expect(prepareDataDirectory(settings)).rejects.toThrow('no secret can be read without it');
  expect([sealingKeys, kubeadminPassword].filter(existsSync)).toEqual([]);
});

it('refuses a directory whose restore was interrupted', async () => {
  await requireUsableDirectory(settings.dataDir);
  await writeFile(unfinishedRestoreFile(settings.dataDir), '');
  await expect(requireUsableDirectory(settings.dataDir)).rejects.toThrow('did not finish');
});
