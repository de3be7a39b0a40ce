// Installs and builds what is missing or stale. It runs before any package is there.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { buildIsCurrent, root } from './build-stamp.mjs';

process.chdir(root);

const oldest = JSON.parse(readFileSync('package.json', 'utf8')).engines.node.replace('>=', '');
if (process.versions.node.localeCompare(oldest, 'en', { numeric: true }) < 0) {
  console.error(`postern: needs Node.js ${oldest} or later, and this is ${process.versions.node}`);
  process.exit(1);
}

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

function run(notice, program, ...args) {
  console.error(notice);
  const { status } = spawnSync(program, args, { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

if (!installIsCurrent())
  run('Installing packages...', 'npm', 'ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund');
if (!buildIsCurrent()) run('Building...', process.execPath, 'tools/build.mjs');
