import { readFile } from 'node:fs/promises';
import { decodeText } from '@postern/api';

export { decodeText };

export async function readText(path: string): Promise<string> {
  return decodeText(await readFile(path));
}

export async function readTextIfPresent(path: string): Promise<string | undefined> {
  try {
    return await readText(path);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** The code of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): unknown {
  return typeof error === 'object' && error !== null && 'code' in error ? error.code : undefined;
}
