// Bundles the `postern` command into dist/, with the console and the .proto files beside it.
import { build } from 'esbuild';
import { prepareBundle } from './cli-bundle.mjs';

await build(await prepareBundle('dist'));
