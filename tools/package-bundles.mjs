// Loaded from node_modules, the packages that every start needs are thousands of files, and finding
// them is most of a start. So each group becomes one file, which is kept until the lockfile changes.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { cp, mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './build-stamp.mjs';

// Packages that import one another are in one group, so that there is one copy of each.
const GROUPS = {
  server: [
    '@mikro-orm/core',
    '@mikro-orm/postgresql',
    '@nestjs/common',
    '@nestjs/core',
    '@nestjs/microservices',
    '@nestjs/platform-fastify',
    'fastify',
    'nats',
    'pg',
    'pino',
    'rxjs',
  ],
  x509: ['@peculiar/x509'],
  yaml: ['yaml'],
  zod: ['zod'],
};

const lockfile = readFileSync(join(root, 'package-lock.json'), 'utf8');
const packageOf = (specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0];
const groupOf = (name) => Object.keys(GROUPS).find((group) => GROUPS[group].includes(name));

/** Makes the sources' imports of those packages read from the bundles. */
export const fromPackageBundles = {
  name: 'package-bundles',
  setup(bundler) {
    const filter = new RegExp(`^(${Object.values(GROUPS).flat().join('|')})(/|$)`);
    bundler.onResolve({ filter }, ({ path }) =>
      groupOf(path)
        ? { path, namespace: 'bundled' }
        : { errors: [{ text: `import from ${packageOf(path)} itself` }] },
    );
    bundler.onResolve({ filter: /./, namespace: 'bundled' }, () => ({ external: true }));
    bundler.onLoad({ filter: /./, namespace: 'bundled' }, ({ path }) => ({
      contents: `const load = require('./packages/${groupOf(path)}.cjs'); module.exports = load['${path}']();`,
    }));
  },
};

export async function copyPackageBundles(destination) {
  const digest = createHash('sha256')
    .update(lockfile)
    .update(readFileSync(import.meta.filename));
  const cache = join(root, '.cache', 'packages');
  const folder = join(cache, digest.digest('hex'));
  if (!existsSync(folder)) {
    const draft = join(cache, 'draft');
    await rm(cache, { recursive: true, force: true });
    await mkdir(draft, { recursive: true });
    await Promise.all(Object.keys(GROUPS).map((group) => bundleGroup(group, draft)));
    await rename(draft, folder);
  }
  await cp(folder, destination, { recursive: true });
}

async function bundleGroup(group, folder) {
  const loaders = GROUPS[group].map((name) => `'${name}': () => require('${name}')`);
  const { metafile, outputFiles } = await build({
    absWorkingDir: root,
    stdin: { contents: `module.exports = { ${loaders.join(', ')} };`, resolveDir: root },
    outfile: join(folder, `${group}.cjs`),
    bundle: true,
    platform: 'node',
    target: 'node20',
    keepNames: true,
    minifyWhitespace: true,
    lineLimit: 200,
    // MikroORM looks for its version in the nearest package.json, which is now Postern's.
    define: { 'process.env.MIKRO_ORM_ALLOW_VERSION_MISMATCH': '"true"' },
    plugins: [leaveOutAbsent],
    metafile: true,
    write: false,
    logLevel: 'error',
  });
  for (const { path, text } of outputFiles) await writeFile(path, namingOnlyClasses(text));
  await writeFile(join(folder, `${group}.licenses.txt`), licencesOf(Object.keys(metafile.inputs)));
}

/** Nest and MikroORM read the names of classes. esbuild would also name each closure as it is made, which is slow. */
function namingOnlyClasses(bundle) {
  const helper = /var __name=/;
  if (!helper.test(bundle)) throw new Error('esbuild no longer keeps names with the expected helper');
  return bundle
    .replace(helper, 'var __name=(target)=>target,__nameClass=')
    .replace(/static\s*\{\s*__name\(/g, 'static{__nameClass(');
}

// Nest and Knex name every driver that they support, and load only those in use.
const leaveOutAbsent = {
  name: 'leave-out-absent',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./#]/ }, ({ path }) =>
      isBuiltin(path) || lockfile.includes(`node_modules/${packageOf(path)}"`)
        ? undefined
        : { external: true },
    );
  },
};

/** The licence texts of the packages among these files, which must go wherever their code does. */
function licencesOf(files) {
  const folders = files.flatMap((file) => /^[^:]*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => {
    const read = (file) => readFileSync(join(root, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = readdirSync(join(root, folder)).filter((file) =>
      /^(licen[cs]e|notice)(\.|-|$)/i.test(file),
    );
    return [`== ${name} ${version} (${license})`, ...texts.map(read)].join('\n\n');
  });
  return notices.sort().join('\n\n');
}
