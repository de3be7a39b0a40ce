import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { CommandError } from '../command-error.js';
import { cannotRead } from '../file-errors.js';
import { warn } from '../terminal/print.js';
import { type IsWanted, type Manifest, parseManifests } from './parse.js';

const STDIN = '-';
const EXTENSION = /\.(ya?ml|json)$/;

/** The objects in files, folders and stdin, in the order in which kubectl would apply them. */
export async function readManifests(
  paths: readonly string[],
  { recursive = false, isWanted }: { recursive?: boolean; isWanted: IsWanted },
): Promise<Manifest[]> {
  const read: Manifest[][] = [];
  for (const path of paths) {
    const before = read.length;
    for (const file of path === STDIN ? [path] : await filesAt(path, recursive).catch(cannotRead(path))) {
      const bytes = await (file === STDIN ? buffer(process.stdin) : readFile(file)).catch(cannotRead(file));
      read.push(parseManifests(bytes, file === STDIN ? 'stdin' : file, isWanted));
    }
    if (read.slice(before).every(({ length }) => length === 0))
      throw new CommandError(`there is no manifest in ${path === STDIN ? 'stdin' : path}`);
  }
  return read.flat();
}

async function filesAt(path: string, recursive: boolean): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const files: string[] = [];
  const entries = await readdir(path, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const child = join(path, entry.name);
    if (entry.isDirectory()) files.push(...(recursive ? await filesAt(child, true) : []));
    else if (EXTENSION.test(entry.name)) files.push(child);
    else if (EXTENSION.test(entry.name.toLowerCase()))
      warn(`${child} is not read: like kubectl, postern reads only .yaml, .yml and .json in lower case`);
  }
  return files;
}
