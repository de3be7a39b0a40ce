import { randomBytes, randomUUID } from 'node:crypto';
import { link, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, readText, readTextIfPresent } from './text.js';

const PRIVATE = 0o600;
export const PUBLIC = 0o644;

/** Replaces a file atomically: even after a crash, a reader sees all of the old content or all of the new. */
export async function replaceFile(path: string, content: string, mode = PRIVATE): Promise<void> {
  await commit(path, content, mode, rename);
}

/** Returns the file's content, and creates the file if it is missing. Racing processes all get the same content. */
export async function ensureFile(
  path: string,
  create: () => string | Promise<string>,
  mode = PRIVATE,
): Promise<string> {
  const existing = await readTextIfPresent(path);
  if (existing !== undefined) return existing;
  await commit(path, await create(), mode, link).catch((error: unknown) => {
    if (errorCode(error) !== 'EEXIST') throw error;
  });
  return readText(path);
}

/** Returns the password in a file, which is created with a random one if it is missing. */
export async function ensurePasswordFile(path: string): Promise<string> {
  return (await ensureFile(path, () => `${randomBytes(24).toString('hex')}\n`)).trim();
}

async function commit(path: string, content: string, mode: number, move: typeof rename): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  await writeAtomically(path, (temporary) => writeFile(temporary, content, { mode, flush: true }), move);
}

/** Lets `write` fill and flush a temporary file, which takes the place of `path` only when that has succeeded. */
export async function writeAtomically(
  path: string,
  write: (temporary: string) => Promise<void>,
  move = rename,
): Promise<void> {
  const temporary = `${path}.${randomUUID()}.tmp`;
  try {
    await write(temporary);
    await move(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
  await syncDirectory(dirname(path));
}

export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path);
  await directory.sync().finally(() => directory.close());
}
