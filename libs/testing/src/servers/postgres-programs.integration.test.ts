import { chmod, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import {
  installedPrograms,
  packagedPrograms,
  postgresPrograms,
  startPostgres,
} from '@postern/embedded-servers';
import { readSettings } from '@postern/settings';
import { skipIfMissing } from '../programs/needs.js';
import { use } from '../use.js';
import { programSettings } from './servers.js';
import { openSite } from './site.js';
import { query } from './sql.js';

const site = use(async () => {
  const opened = await openSite();
  await chmod(opened.directory, 0o755);
  return opened;
});

const notify = () => undefined;

const settingsWith = (program?: string) =>
  readSettings({
    ...programSettings,
    POSTERN_POSTGRES_BIN: program,
    POSTERN_DATA_DIR: site.directory,
    POSTERN_PORT: String(site.port),
  });

/** A folder of fake programs that only print their version. */
async function buildOf(version: string, names = ['postgres', 'initdb']) {
  const folder = join(site.directory, [version, ...names].join('-'));
  await mkdir(folder, { recursive: true });
  for (const name of names)
    await writeFile(join(folder, name), `#!/bin/sh\necho "${name} (PostgreSQL) ${version}"\n`, {
      mode: 0o755,
    });
  return folder;
}

it("prefers an installed PostgreSQL 18 to npm's, and a configured one to both", async () => {
  const [found, configured] = [await buildOf('18.1'), await buildOf('18.2')];
  expect(await postgresPrograms(settingsWith(), notify, [found])).toBe(found);
  expect(await postgresPrograms(settingsWith(join(configured, 'postgres')), notify, [found])).toBe(
    configured,
  );
});

it('skips installed builds that cannot open its data', async () => {
  const unfit = [await buildOf('15.18'), await buildOf('19.0'), await buildOf('18.1', ['postgres'])];
  const fit = await buildOf('18.1');
  expect(await postgresPrograms(settingsWith(), notify, [...unfit, fit])).toBe(fit);
  expect(await postgresPrograms(settingsWith(), notify, unfit)).toBe(
    await packagedPrograms(settingsWith(), notify),
  );
});

it.each([
  ['is not PostgreSQL 18', '17.5', ['postgres', 'initdb']],
  ['needs postgres and initdb in', '18.1', ['postgres']],
  ['is not a program', '18.1', []],
])('refuses a configured one that %s', async (why, version, names) => {
  const program = join(await buildOf(version, names), 'postgres');
  await expect(postgresPrograms(settingsWith(program), notify)).rejects.toThrow(
    `POSTERN_POSTGRES_BIN: ${program} ${why}`,
  );
});

it('refuses a folder in place of the program', async () => {
  await expect(postgresPrograms(settingsWith(await buildOf('18.1')), notify)).rejects.toThrow(
    'is not a program: name the postgres file itself',
  );
});

const installed = await installedPrograms();

skipIfMissing(installed ? [] : ['PostgreSQL 18']).it(
  "keeps its data from npm's build to the installed one, and back",
  async () => {
    const packaged = await packagedPrograms(settingsWith(), notify);
    const builds = [];
    for (const folder of [packaged, installed, packaged]) {
      const { url, stop } = await startPostgres(settingsWith(join(folder, 'postgres')), { notify });
      try {
        await query(url, 'create table if not exists starts (build text)');
        await query(url, 'insert into starts values (version())');
        builds.push((await query(url, 'select build from starts')).map(({ build }) => build));
      } finally {
        await stop();
      }
    }
    const [first, second] = builds[1];
    expect(second).not.toBe(first);
    expect(builds[2]).toEqual([first, second, first]);
  },
);
