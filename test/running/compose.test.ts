import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { readSettings } from '@postern/settings';
import { needs, programPath, query, run, use } from '@postern/testing';
import { COMPOSE_FILE, composeUp, containers, SERVICES } from './compose-project.js';
import { describeMainJob } from './main-job.js';

const project = use(composeUp);
const sqlAs = (container, text) => query(readSettings(project.environmentOf(container)).databaseUrl, text);
const schemaOf = (service) => service.replaceAll('-', '_');

needs('docker-compose').it('is accepted by docker-compose', async () => {
  expect(await run(programPath('docker-compose'), ['-f', COMPOSE_FILE, 'config', '--quiet'])).toEqual({
    code: 0,
    stdout: '',
    stderr: '',
  });
});

it('publishes only the public ports, on loopback', () => {
  expect(
    Object.values(containers)
      .flatMap(({ ports }) => ports ?? [])
      .sort(),
  ).toEqual([4222, 8443, 8444, 8445].map((port) => `127.0.0.1:${port}:${port}`));
});

it("lets the image's user write to every volume that init fills", () => {
  const dockerfile = readFileSync(new URL('../../Dockerfile', import.meta.url), 'utf8');
  const owned = /install -d -o node -g node ([^]*?)\nENV/.exec(dockerfile)[1].match(/\/\S+/g);
  expect(containers.init.volumes.map((mount) => mount.split(':')[1]).sort()).toEqual(owned.sort());
});

const expectNothingLost = describeMainJob(project);

describe.each(SERVICES)('%s', (service) => {
  it('passes its health check', async () => {
    const [, , ...args] = containers[service].healthcheck.test;
    expect(await run(process.execPath, args, { env: project.environmentOf(service) })).toMatchObject({
      code: 0,
    });
  });

  it('has a role for its own schema and the log alone', async () => {
    const schemas = await sqlAs(
      service,
      `select nspname from pg_namespace where has_schema_privilege(oid, 'usage')
       and nspname not in ('pg_catalog', 'information_schema', 'public')`,
    );
    expect(schemas.map(({ nspname }) => nspname).sort()).toEqual([schemaOf(service), 'log'].sort());
    const rights = await sqlAs(
      service,
      `select name from unnest(array['select', 'insert', 'update', 'delete', 'truncate', 'trigger']) as name
       where has_table_privilege('log.events', name)`,
    );
    expect(rights.map(({ name }) => name)).toEqual(service === 'gateway' ? ['select'] : ['select', 'insert']);
  });
});

needs('kubectl').it('stops cleanly, and comes back from a backup into new volumes', async () => {
  const processes = Object.values(project.processes);
  const file = join(project.directory, 'backup');
  await project.runOnce('migrate', ['backup', file]);
  expect(await Promise.all(processes.map((process) => process.stop()))).toEqual(SERVICES.map(() => 0));
  await sqlAs('migrate', `drop schema log, ${SERVICES.map(schemaOf).join(', ')} cascade`);
  for (const name of ['ca.crt', 'admin.kubeconfig', 'keys'])
    await rm(join(project.settings.dataDir, name), { recursive: true });

  await project.runOnce('init');
  await project.runOnce('migrate', ['restore', '--replace-keys', file]);
  await project.runOnce('migrate');
  await Promise.all(processes.map((process) => process.start()));
  await expectNothingLost();
  expect(processes.flatMap(({ logs }) => logs.match(/.*permission denied.*/g) ?? [])).toEqual([]);
});
