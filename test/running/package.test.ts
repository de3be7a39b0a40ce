import { execFile } from 'node:child_process';
import { readFile, realpath, writeFile } from 'node:fs/promises';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { credentials, loadPackageDefinition, Metadata } from '@grpc/grpc-js';
import { load } from '@grpc/proto-loader';
import { openSite, run, startStack, use } from '@postern/testing';
import { connect, credsAuthenticator } from 'nats';
import { describeMainJob, printed } from './main-job.js';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));

const installed = use(async () => {
  const site = await openSite();
  const npm = (cwd, ...args) => promisify(execFile)('npm', [...args, '--silent'], { cwd });
  const { stdout: tarball } = await npm(
    CHECKOUT,
    'pack',
    '--ignore-scripts',
    '--pack-destination',
    site.directory,
  );
  await writeFile(join(site.directory, 'package.json'), '{}');
  await npm(site.directory, 'install', '--prefer-offline', '--no-audit', '--no-fund', `./${tarball.trim()}`);
  const modules = join(site.directory, 'node_modules');
  return { ...site, program: join(modules, '.bin', 'postern'), folder: join(modules, 'postern') };
});
// With only Node.js and a shell's tools on PATH, it must bring its own servers.
const env = {
  PATH: [dirname(process.execPath), '/usr/bin', '/bin'].join(delimiter),
  POSTERN_POSTGRES_BIN: undefined,
};
const stack = use(async () =>
  startStack({ embedded: true, env, program: await realpath(installed.program) }),
);
const postern = (args) =>
  printed(
    run(installed.program, args, {
      cwd: installed.directory,
      env: { KUBECONFIG: stack.settings.files.adminKubeconfig },
    }),
  );

describeMainJob(stack);

it('explains every command in --help', async () => {
  const [commands] = (await postern('--help')).split('\nExamples:');
  const lines = commands.split('\n').filter((line) => /^ {2}[a-z]/.test(line));
  expect(lines.filter((line) => !/\S {2,}\S+ \S+/.test(line))).toEqual([]);
  expect(lines.map((line) => line.trim().split(' ')[0])).toEqual(
    expect.arrayContaining(['start', 'serve', 'backup', 'restore', 'rebuild', 'cert', 'subscriber', 'login']),
  );
});

it('serves a gRPC client made from its .proto alone, and tells a plain NATS subscriber', async () => {
  const created = await postern('subscriber create watcher --event project.* --event group.deleted');
  const authenticator = credsAuthenticator(Buffer.from(`${created}\n`));
  const nats = await connect({ servers: stack.natsUrl, authenticator });
  const proto = await load(join(installed.folder, 'dist/proto/postern/v1/postern.proto'));
  const { ProjectService } = loadPackageDefinition(proto).postern.v1;
  const tls = credentials.createSsl(await readFile(stack.settings.files.caCertificate));
  const projects = new ProjectService(`localhost:${stack.settings.grpcPort}`, tls, {
    'grpc.enable_http_proxy': 0,
  });
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${(await stack.user('carol')).token}`);
  try {
    const { project } = await promisify(projects.createProject.bind(projects))({ name: 'by-grpc' }, metadata);
    const consumer = await nats.jetstream().consumers.get('POSTERN_EVENTS', 'watcher');
    expect((await consumer.next()).json()).toMatchObject({
      type: 'project.created',
      data: { actor: { name: 'carol' }, object: { metadata: { name: 'by-grpc', uid: project.uid } } },
    });
  } finally {
    projects.close();
    await nats.close();
  }
});
