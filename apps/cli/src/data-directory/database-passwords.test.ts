import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { REQUIRED_SERVICES, SERVICE_NAMES } from '../launcher/service-names.js';
import { ensureServicePasswords } from './database-passwords.js';

let directory;
beforeEach(async () => (directory = await mkdtemp(join(tmpdir(), 'passwords-'))));
afterEach(() => rm(directory, { recursive: true }));

const services = async () => (await ensureServicePasswords(directory)).map(({ service }) => service);
/** Even root cannot create a file below a file. */
const blockFolderOf = (service) => writeFile(join(directory, service), '');

it('makes a password for each service', async () => expect(await services()).toEqual(SERVICE_NAMES));

it('goes on without a place for that of the clusters service, but not for another', async () => {
  const printed = jest.spyOn(console, 'error').mockImplementation(() => undefined);
  await blockFolderOf('clusters');
  expect(await services()).toEqual(REQUIRED_SERVICES);
  expect(printed.mock.calls).toEqual([[expect.stringMatching(/^Leaving out the clusters service.*ENOTDIR/)]]);
  await rm(join(directory, 'policy'), { recursive: true });
  await blockFolderOf('policy');
  await expect(services()).rejects.toThrow(/cannot write .*policy/);
});

it('does not pass over a damaged password of the clusters service', async () => {
  await mkdir(join(directory, 'clusters'));
  await writeFile(join(directory, 'clusters', 'password'), '\n');
  await expect(services()).rejects.toThrow(/is empty/);
});
