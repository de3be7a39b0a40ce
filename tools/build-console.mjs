// Bundles the web console into .cache/assets/console.
import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const SOURCES = 'apps/console/src';

const common = {
  entryNames: '[name]-[hash]',
  bundle: true,
  minify: true,
  target: ['chrome120', 'firefox120', 'safari17'],
  metafile: true,
  logLevel: 'warning',
};

const outputOf = ({ metafile }, extension) =>
  Object.entries(metafile.outputs).find(([file]) => file.endsWith(extension));
const urlOf = (result, extension) => `/console/assets/${basename(outputOf(result, extension)[0])}`;

async function bundle(directory) {
  const outdir = join(directory, 'assets');
  const script = await build({
    ...common,
    outdir,
    entryPoints: { console: `${SOURCES}/main.tsx` },
    format: 'esm',
    loader: { '.css': 'empty' },
  });
  const modules = Object.entries(outputOf(script, '.js')[1].inputs).flatMap(([file, { bytesInOutput }]) =>
    bytesInOutput > 0 ? file : [],
  );

  // esbuild would keep the styles of every PatternFly component, also of those that it dropped.
  const sheets = modules.flatMap((file) => /@patternfly\/react-styles\/css\/.*(?=\.mjs$)/.exec(file) ?? []);
  const imports = ['@patternfly/react-core/dist/styles/base', ...sheets, './console'];
  const styles = await build({
    ...common,
    outdir,
    stdin: {
      contents: imports.map((sheet) => `@import '${sheet}.css';`).join('\n'),
      loader: 'css',
      resolveDir: SOURCES,
    },
    entryNames: 'console-[hash]',
    loader: { '.woff2': 'file', '.svg': 'file' },
  });
  const logo = Object.keys(styles.metafile.outputs).find((file) => basename(file).startsWith('logo-'));

  const page = (await readFile(join(SOURCES, 'index.html'), 'utf8'))
    .replace('{{script}}', urlOf(script, '.js'))
    .replace('{{styles}}', urlOf(styles, '.css'))
    .replace('{{logo}}', urlOf(styles, basename(logo)));
  for (const file of (await readdir(outdir)).filter((name) => /\.(js|css)$/.test(name)))
    await writeFile(join(outdir, `${file}.gz`), gzipSync(await readFile(join(outdir, file))));
  await writeFile(join(directory, 'LICENSES.txt'), await licensesOf(modules));
  await writeFile(join(directory, 'index.html'), page);
}

/** The notices of the packages whose code is in the bundle. */
async function licensesOf(modules) {
  const packages = new Set(modules.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...packages].sort().map(async (folder) => {
    const read = (file) => readFile(join(folder, file), 'utf8');
    const { name, version, license } = JSON.parse(await read('package.json'));
    const notice = (await readdir(folder)).find((file) => /^licen[cs]e/i.test(file));
    return `${name} ${version} (${license})\n\n${notice ? await read(notice) : ''}`;
  });
  return (await Promise.all(notices)).join('\n\n');
}

await rm('.cache/assets/console', { recursive: true, force: true });
await bundle('.cache/assets/console');
