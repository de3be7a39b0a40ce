import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { Agent } from 'node:https';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { natsProgram, startPostgres } from '@postern/embedded-servers';
import { replaceFile } from '@postern/files';
import { readSettings } from '@postern/settings';
import { Client, login, openSite, postern, PosternProcess, programSettings } from '@postern/testing';
import { parse } from 'yaml';
import { printed } from './main-job.js';

export const COMPOSE_FILE = fileURLToPath(new URL('../../docker-compose.yml', import.meta.url));

/** The file as Compose reads it when no variable is set. */
export const { services: containers } = parse(
  readFileSync(COMPOSE_FILE, 'utf8').replace(/\$\{\w+:-(.*?)\}/g, '$1'),
  {
    merge: true,
  },
);

export const SERVICES = Object.keys(containers).filter((name) => containers[name].command?.[0] === 'serve');

/**
 * Runs docker-compose.yml without Docker: each container is a process with the file's command and
 * environment, each volume a folder, and each host a port of this machine.
 */
export async function composeUp() {
  const [site, healthSite] = [await openSite(), await openSite()];
  const { port } = site;
  const stops = [() => site.close(), () => healthSite.close()];
  const volume = (name) => join(site.directory, 'volumes', name);

  /** A path in the container leads to a volume only where the container mounts it. */
  function localPath(name, path) {
    for (const mount of containers[name].volumes) {
      const [source, target] = mount.split(':');
      mkdirSync(volume(source), { recursive: true });
      const link = join(site.directory, 'containers', name, target);
      mkdirSync(dirname(link), { recursive: true });
      if (!existsSync(link)) symlinkSync(volume(source), link);
    }
    return join(site.directory, 'containers', name, path);
  }

  const local = (name, value) =>
    value.startsWith('/')
      ? localPath(name, value)
      : value
          .replace('0.0.0.0', '127.0.0.1')
          .replace(/:(844\d)$/, (_, inside) => `:${port + Number(inside) - 8443}`)
          .replace('nats:4222', `127.0.0.1:${port + 3}`)
          .replace('postgres:5432', `127.0.0.1:${port + 4}`)
          .replace(/^(8080|8222)$/, String(healthSite.port + 1 + SERVICES.indexOf(name)));
  const commandOf = (name) => containers[name].command.map((word) => local(name, word));
  const environmentOf = (name) => ({
    POSTERN_PORT: String(port),
    ...Object.fromEntries(
      Object.entries(containers[name].environment).map(([key, value]) => [key, local(name, value)]),
    ),
  });
  const runOnce = (name, command = commandOf(name)) =>
    printed(postern(command, { env: environmentOf(name) }));

  async function startDatabase() {
    const dataDir = volume('postgres');
    const password = readFileSync(environmentOf('postgres').POSTGRES_PASSWORD_FILE, 'utf8');
    await replaceFile(join(dataDir, 'keys', 'postgres.password'), password);
    const settings = readSettings({
      ...programSettings,
      POSTERN_DATA_DIR: dataDir,
      POSTERN_PORT: String(port),
    });
    const { stop } = await startPostgres(settings, { notify: console.error });
    stops.push(stop);
  }

  async function startNats() {
    const program = await natsProgram(readSettings(programSettings), console.error);
    const child = spawn(program, [...commandOf('nats'), '--addr', '127.0.0.1', '--port', String(port + 3)], {
      cwd: localPath('nats', containers.nats.working_dir),
      stdio: 'ignore',
    });
    const closed = once(child, 'close');
    stops.push(() => (child.kill(), closed));
  }

  const processes = Object.fromEntries(
    SERVICES.map((name) => [
      name,
      new PosternProcess(commandOf(name), environmentOf(name), (output) =>
        output.includes(`${name} is running`),
      ),
    ]),
  );
  async function close() {
    await Promise.all(Object.values(processes).map((process) => process.stop()));
    for (const stop of stops.toReversed()) await stop();
  }

  try {
    await runOnce('init');
    await Promise.all([startDatabase(), startNats()]);
    await runOnce('migrate');
    await Promise.all(Object.values(processes).map((process) => process.start()));
  } catch (error) {
    await close();
    throw error;
  }
  const settings = readSettings(environmentOf('init'));
  const ca = readFileSync(settings.files.caCertificate, 'utf8');
  const anonymous = new Client({
    url: settings.publicUrl,
    ca,
    agent: new Agent(),
    directory: site.directory,
  });
  return {
    settings,
    anonymous,
    login: (user, password) => login(anonymous, user, password),
    processes,
    directory: site.directory,
    environmentOf,
    runOnce,
    close,
  };
}
