// Installs and builds what is missing or stale. It runs before any package is there.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, lstatSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { holdLockFor, lockCheckout } from './checkout-lock.mjs';

// Nx takes seconds to find that nothing has changed, so a digest of the last build tells that first.
const STAMP = '.cache/build-stamp';
const SETTINGS = ['package.json', 'package-lock.json', 'nx.json', 'tsconfig.base.json', '.swcrc'];

function fail(reason, status = 1) {
  console.error(`postern: ${reason}`);
  process.exit(status);
}

const oldest = JSON.parse(readFileSync('package.json', 'utf8')).engines.node.replace('>=', '');
if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0)
  fail(`needs Node.js ${oldest} or later, and this is ${process.versions.node}`);
if (process.platform === 'win32')
  fail('does not run on Windows itself: install WSL with "wsl --install", and clone and start it there');

function packagesOf(lockfile) {
  return JSON.parse(readFileSync(lockfile, 'utf8')).packages;
}

function installIsCurrent() {
  // npm writes this list of what it installed as its last step.
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(record)) return false;
  // A linked node_modules belongs to another checkout, and `npm ci` would empty it.
  if (lstatSync('node_modules').isSymbolicLink()) return true;
  const installed = packagesOf(record);
  return Object.entries(packagesOf('package-lock.json')).every(
    ([path, { version, optional, devOptional }]) =>
      path === '' || (installed[path] ? installed[path].version === version : optional || devOptional),
  );
}

async function run(notice, program, ...args) {
  console.error(notice);
  const child = spawn(program, args, { stdio: 'inherit' });
  // The child goes on if only this process is killed.
  const release = child.pid && holdLockFor(child.pid);
  const [status, signal] = await once(child, 'exit').catch(({ code }) => {
    const advice =
      program === 'npm' ? 'install npm, and put it on PATH' : 'delete node_modules, and try again';
    fail(`cannot run ${program} (${code}): ${advice}`);
  });
  release();
  if (signal) fail(`${program} was ended by ${signal}`);
  if (status !== 0) fail(`"${program} ${args.join(' ')}" failed with status ${status}`, status);
}

function digestOf(folders, files = []) {
  const found = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((file) => `${folder}/${file}`),
  );
  const digest = createHash('sha256');
  for (const file of [...found, ...files].sort())
    if (!file.endsWith('.test.ts') && statSync(file, { throwIfNoEntry: false })?.isFile())
      digest.update(file).update(readFileSync(file));
  return digest.digest('hex');
}

await lockCheckout();
if (!installIsCurrent())
  await run(
    'Installing packages...',
    'npm',
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--no-audit',
    '--no-fund',
  );

// With these hashes Nx misses a second edit within one second, and would reuse a stale build or test result.
rmSync('.nx/workspace-data/nx_files_v2.nxt', { force: true });

const sources = digestOf(['apps', 'libs', 'tools'], SETTINGS);
// It covers dist/ too, because `nx build` changes dist/ without writing the stamp.
const stamp = () => sources + digestOf(['dist']);
if (![STAMP, 'dist'].every(existsSync) || readFileSync(STAMP, 'utf8') !== stamp()) {
  await run('Building...', 'node_modules/.bin/nx', 'build', 'cli');
  writeFileSync(STAMP, stamp());
}
