// Runs a service from its source, and restarts it after every change that compiles. The service runs
// alone if the settings name PostgreSQL and NATS. Otherwise `postern start` provides all that it needs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { context } from 'esbuild';
import { prepareBundle } from './cli-bundle.mjs';

const project = process.argv[2];
// The project `clusters` is the library.
const service = project.replace(/-service$/, '');
const args =
  process.env.POSTERN_DATABASE_URL && process.env.POSTERN_NATS_URL ? ['serve', service] : ['start'];
// Not dist/, which tests may be running.
const outdir = `.cache/serve/${project}`;
let postern;
let stopping = false;

async function stop() {
  if (postern?.kill()) await once(postern, 'exit');
}

async function restart({ errors }) {
  if (errors.length > 0) return;
  await stop();
  if (stopping) return;
  console.error(`Running "postern ${args.join(' ')}" until the source changes`);
  postern = spawn(process.execPath, ['--enable-source-maps', `${outdir}/postern.js`, ...args], {
    stdio: 'inherit',
  });
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, async () => {
    stopping = true;
    await stop();
    process.exit(0);
  });

const options = await prepareBundle(outdir);
const plugins = [...options.plugins, { name: 'restart', setup: (bundler) => bundler.onEnd(restart) }];
await (await context({ ...options, plugins, sourcemap: true })).watch();
