import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';

// The build puts the console beside the bundle that this code is part of.
const DIRECTORY = new URL('console/', import.meta.url);
const ASSETS = new URL('assets/', DIRECTORY);

const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

interface Asset {
  type: string;
  content: Buffer;
  isGzipped: boolean;
}

export async function readPage(publicUrl: string): Promise<string> {
  const page = await readFile(new URL('index.html', DIRECTORY), 'utf8');
  return page.replace('{{publicUrl}}', () => publicUrl);
}

/** Only a name that the directory lists is opened, so no request can reach another file. */
export async function readAsset(name: string, takesGzip: boolean): Promise<Asset | undefined> {
  const type = TYPES[extname(name)];
  const files = await readdir(ASSETS);
  if (!type || !files.includes(name)) return undefined;
  const isGzipped = takesGzip && files.includes(`${name}.gz`);
  return { type, isGzipped, content: await readFile(new URL(isGzipped ? `${name}.gz` : name, ASSETS)) };
}
