import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { Readable } from 'node:stream';

// The build puts the console beside the bundle that this code is part of.
const DIRECTORY = new URL('console/', import.meta.url);
const ASSETS = new URL('assets/', DIRECTORY);

const TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const CHUNK_BYTES = 64 * 1024;

/** Anyone may ask for a file and then not read it, so all share one copy, which is sent a chunk at a time. */
const contents = new Map<string, Buffer>();

interface Asset {
  type: string;
  content: Readable;
  length: number;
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
  const file = isGzipped ? `${name}.gz` : name;
  const bytes = contents.get(file) ?? (await readFile(new URL(file, ASSETS)));
  contents.set(file, bytes);
  return { type, isGzipped, length: bytes.length, content: Readable.from(chunksOf(bytes)) };
}

function* chunksOf(bytes: Buffer): Generator<Buffer> {
  for (let from = 0; from < bytes.length; from += CHUNK_BYTES) yield bytes.subarray(from, from + CHUNK_BYTES);
}
