// How esbuild bundles the `postern` command, and through it every service.
// Packages stay in node_modules: bundling them saves about 2 s of a start, but hides them from `npm audit`.
import { cp, readFile, rm } from 'node:fs/promises';
import { transform } from '@swc/core';

// Nest's injection reads decorator metadata, which esbuild does not emit.
const decoratorMetadata = {
  name: 'decorator-metadata',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      if (!/^\s*@[A-Z]/m.test(source)) return undefined;
      const { code } = await transform(source, { filename: path, sourceMaps: 'inline' });
      return { contents: code, loader: 'js' };
    });
  },
};

const options = {
  entryPoints: {
    postern: 'apps/cli/src/main.ts',
    owners: 'apps/cli/src/launcher/owners.ts',
    decoder: 'apps/gateway/src/transport/http/decoder-thread.ts',
  },
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  loader: { '.eta': 'text', '.css': 'text' },
  plugins: [decoratorMetadata],
  logLevel: 'warning',
};

/** Leaves only the output of the `console` and `contracts` builds in `outdir`. Returns esbuild's options. */
export async function prepareBundle(outdir) {
  await rm(outdir, { recursive: true, force: true });
  await cp('.cache/assets', outdir, { recursive: true });
  return { ...options, outdir };
}
