import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isJsonObject } from '@postern/api';
import { decodeText } from '@postern/files';
import { parseAllDocuments } from 'yaml';
import { CommandError } from '../command-error.js';
import { cannotRead } from '../file-errors.js';

const STDIN = '-';

/** The objects in files, folders and stdin, in the order in which kubectl would apply them. */
export async function readManifests(paths: readonly string[], recursive = false): Promise<object[]> {
  const manifests: object[] = [];
  for (const path of paths) {
    const before = manifests.length;
    for (const file of path === STDIN ? [path] : await filesAt(path, recursive).catch(cannotRead(path))) {
      const bytes = await (file === STDIN ? buffer(process.stdin) : readFile(file)).catch(cannotRead(file));
      manifests.push(...parseManifests(bytes, file === STDIN ? 'stdin' : file));
    }
    if (manifests.length === before)
      throw new CommandError(`there is no manifest in ${path === STDIN ? 'stdin' : path}`);
  }
  return manifests;
}

async function filesAt(path: string, recursive: boolean): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return [path];
  const names = await readdir(path, { recursive });
  return names
    .filter((name) => /\.(ya?ml|json)$/i.test(name))
    .sort()
    .map((name) => join(path, name));
}

/** Its error messages never quote the file, since a manifest may be a Secret. */
export function parseManifests(bytes: Buffer, source: string): object[] {
  const text = decodeText(bytes);
  if (text.includes('\uFFFD')) throw new CommandError(`${source} is not in UTF-8 or UTF-16`);
  return parseAllDocuments(text, { merge: true, logLevel: 'error' }).flatMap((document, index) => {
    const [error] = document.errors;
    if (error)
      throw new CommandError(
        `${source} is not valid YAML: ${error.code} at line ${error.linePos?.[0].line ?? 1}`,
      );
    const place = `document ${index + 1} of ${source}`;
    const value = valueOf(document, place);
    if (value === null) return [];
    if (isJsonObject(value) && typeof value.kind === 'string') return [value];
    throw new CommandError(`${place} is not an object with a kind`);
  });
}

function valueOf(document: { toJS(): unknown }, place: string): unknown {
  try {
    // The round trip through JSON rejects an alias to its own parent.
    return JSON.parse(JSON.stringify(document.toJS()));
  } catch {
    throw new CommandError(`${place} has an alias that is unknown, circular or expands too far`);
  }
}
