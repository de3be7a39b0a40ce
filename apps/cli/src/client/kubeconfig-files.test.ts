import { lstat, mkdtemp, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { editKubeconfig, primaryKubeconfig } from './kubeconfig-files.js';

let folder;
beforeEach(async () => (folder = await mkdtemp(join(tmpdir(), 'postern-kubeconfig-'))));
afterEach(() => rm(folder, { recursive: true }));

const at = (name) => join(folder, name);
const addUser = (name) => (config) => ({ ...config, users: [...config.users, { name, user: {} }] });
const asKubectlReads = async (path) => parse(await readFile(path, 'utf8'), { version: '1.1' });

it('writes through a link, keeps unknown fields, and quotes what kubectl would misread', async () => {
  await writeFile(
    at('real'),
    'preferences: { colors: true }\nusers: [{ name: plugin, user: { exec: { command: x } } }]',
  );
  await symlink(at('real'), at('link'));
  await editKubeconfig(at('link'), addUser('no'));
  expect((await lstat(at('link'))).isSymbolicLink()).toBe(true);
  expect(await asKubectlReads(at('real'))).toMatchObject({
    kind: 'Config',
    preferences: { colors: true },
    users: [{ user: { exec: { command: 'x' } } }, { name: 'no' }],
  });
});

it('loses none of several edits at once', async () => {
  await Promise.all(['a', 'b', 'c'].map((name) => editKubeconfig(at('config'), addUser(name))));
  expect((await asKubectlReads(at('config'))).users.map(({ name }) => name).sort()).toEqual(['a', 'b', 'c']);
  expect(await readdir(folder)).toEqual(['config']);
});

it('leaves a file that it cannot read as it is', async () => {
  await writeFile(at('config'), 'users: [');
  await expect(editKubeconfig(at('config'), addUser('a'))).rejects.toThrow('is not valid YAML');
  expect(await readFile(at('config'), 'utf8')).toBe('users: [');
});

it('puts new entries in the first listed file that exists', async () => {
  const env = { KUBECONFIG: `${at('a')}:${at('b')}` };
  expect(primaryKubeconfig({}, env)).toBe(at('a'));
  await writeFile(at('b'), '');
  expect(primaryKubeconfig({}, env)).toBe(at('b'));
});
