// Bundles the `postern` command, and through it every service, into dist/.
import { readFile, rm } from 'node:fs/promises';
import { transform } from '@swc/core';
import { build } from 'esbuild';
import { buildConsole } from './build-console.mjs';
import { buildProto } from './build-proto.mjs';
import { root, sourcesDigest, stampBuild } from './build-stamp.mjs';
import { copyPackageBundles, fromPackageBundles } from './package-bundles.mjs';

// Nest's injection reads decorator metadata, which esbuild does not emit.
const decoratorMetadata = {
  name: 'decorator-metadata',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!/^\s*@[A-Z]/m.test(source)) return undefined;
      const { code } = await transform(source, { filename: path, cwd: root, sourceMaps: 'inline' });
      return { contents: code, loader: 'js' };
    });
  },
};

const sources = sourcesDigest();
await rm(new URL('../dist', import.meta.url), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    postern: 'apps/cli/src/main.ts',
    owners: 'apps/cli/src/launcher/owners.ts',
    decoder: 'apps/gateway/src/bodies/decoder-thread.ts',
  },
  outdir: 'dist',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  loader: { '.eta': 'text', '.css': 'text' },
  plugins: [decoratorMetadata, fromPackageBundles],
  banner: {
    js: `import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);`,
  },
  logLevel: 'warning',
});
await copyPackageBundles(new URL('../dist/packages', import.meta.url));
await buildConsole(new URL('../dist/console', import.meta.url));
await buildProto();
stampBuild(sources);
