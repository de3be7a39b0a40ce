import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { eventually, needs, run } from '@postern/testing';

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const read = (file) => readFile(join(CHECKOUT, file), 'utf8');
let folder;

beforeEach(async () => (folder = await mkdtemp(join(tmpdir(), 'postern-checkout-'))));
afterEach(() => rm(folder, { recursive: true }));

describe('the first install and build', () => {
  const children = [];
  // It installs until the test creates "go". What it installs is an nx that writes dist/.
  const NPM = `#!/bin/sh
    PATH=/bin:/usr/bin
    echo npm >> calls
    until [ -e go ]; do sleep 0.05; done
    mkdir -p node_modules/.bin
    printf '#!/bin/sh\\necho nx >> calls; /bin/mkdir dist' > node_modules/.bin/nx; chmod +x node_modules/.bin/nx
    cp package-lock.json node_modules/.package-lock.json`;

  const write = (file, text = '') => writeFile(join(folder, file), text, { mode: 0o755 });
  const calls = async () => (await readFile(join(folder, 'calls'), 'utf8')).trim().split('\n');

  function ensureBuilt(...flags) {
    const env = { PATH: join(folder, 'bin') };
    const child = spawn(process.execPath, [...flags, 'tools/ensure-built.mjs'], {
      cwd: folder,
      env,
      detached: true,
    });
    const running = { child, stderr: '', code: once(child, 'exit').then(([code]) => code) };
    child.stderr.on('data', (chunk) => (running.stderr += chunk));
    children.push(child);
    return running;
  }

  async function failureOf(...flags) {
    const running = ensureBuilt(...flags);
    await once(running.child, 'close');
    return [await running.code, running.stderr.trim().split('\n').at(-1)];
  }

  async function installing() {
    await write('bin/npm', NPM);
    const first = ensureBuilt();
    await eventually(calls);
    return first;
  }

  beforeEach(async () => {
    for (const name of ['apps', 'libs', 'bin']) await mkdir(join(folder, name));
    for (const name of ['tools', 'package.json'])
      await cp(join(CHECKOUT, name), join(folder, name), { recursive: true });
    await write('package-lock.json', '{"packages": {}}');
  });
  afterEach(() => {
    for (const child of children.splice(0))
      if (child.exitCode === null && child.signalCode === null) process.kill(-child.pid, 'SIGKILL');
  });

  it('says that npm cannot be run', async () => {
    expect(await failureOf()).toEqual([
      1,
      'postern: cannot run npm (ENOENT): install npm, and put it on PATH',
    ]);
  });

  it('says that npm was killed', async () => {
    await write('bin/npm', '#!/bin/sh\nkill -s KILL $$');
    expect(await failureOf()).toEqual([1, 'postern: npm was ended by SIGKILL']);
  });

  it('tells Windows to use WSL', async () => {
    await write('windows.mjs', "Object.defineProperty(process, 'platform', { value: 'win32' });");
    expect(await failureOf('--import=./windows.mjs')).toEqual([1, expect.stringContaining('wsl --install')]);
  });

  it('makes others wait, who then find nothing to do', async () => {
    const first = await installing();
    const others = [ensureBuilt(), ensureBuilt()];
    await eventually(() => others.every(({ stderr }) => stderr.startsWith('Waiting for process')));
    await write('go');
    expect(await Promise.all([first, ...others].map(({ code }) => code))).toEqual([0, 0, 0]);
    expect(await calls()).toEqual(['npm', 'nx']);
  });

  it('leaves no lock when it is killed', async () => {
    const first = await installing();
    process.kill(-first.child.pid, 'SIGKILL');
    await first.code;
    await write('go');
    expect(await ensureBuilt().code).toBe(0);
    expect(await calls()).toEqual(['npm', 'npm', 'nx']);
  });

  it('is waited for while its npm outlives it', async () => {
    const first = await installing();
    const second = ensureBuilt();
    await eventually(() => second.stderr !== '');
    first.child.kill('SIGKILL');
    await first.code;
    const third = ensureBuilt();
    await eventually(() => third.stderr !== '');
    await write('go');
    expect([await second.code, await third.code, await calls()]).toEqual([0, 0, ['npm', 'nx']]);
  });
});

describe('what the manual writes into a checkout', () => {
  async function composeFiles() {
    const section = /^## Docker Compose$(.*?)^## /ms.exec(await read('docs/running.md'))[1];
    const files = [...section.matchAll(/ cp \S+\/(\S+) \.$| > (\S+)$/gm)].map(
      ([, copied, saved]) => copied ?? saved,
    );
    expect(files).toEqual(expect.arrayContaining(['admin.kubeconfig', 'ca.crt', 'postern.backup']));
    return [...files, '.env', 'kubeadmin-password', 'billing.creds', 'deployer.key'];
  }

  /** Git's matching stands in for Docker's, which needs a daemon. */
  async function ignoredBy(rules, paths) {
    await writeFile(join(folder, '.gitignore'), rules);
    const options = { cwd: folder, env: { GIT_CONFIG_GLOBAL: '/dev/null', XDG_CONFIG_HOME: folder } };
    await run('git', 'init --quiet', options);
    return (await run('git', ['check-ignore', ...paths], options)).stdout.split('\n').filter(Boolean);
  }

  needs('git').it("is ignored by Git, unlike the tests' backup", async () => {
    const files = await composeFiles();
    expect(
      await ignoredBy(await read('.gitignore'), [...files, 'test/running/fixtures/format-2.backup']),
    ).toEqual(files);
  });

  needs('git').it("stays out of Docker's build context, unlike the source", async () => {
    const files = [...(await composeFiles()), 'apps/cli/postern.backup', 'tools/admin.kubeconfig'];
    // Docker anchors every pattern at the root.
    const rules = (await read('.dockerignore')).replace(/^(!?)(?=[^#\n])/gm, '$1/');
    expect(await ignoredBy(rules, [...files, 'package.json', 'apps/cli/src/main.ts'])).toEqual(files);
  });
});
