import { randomUUID } from 'node:crypto';
import { link, mkdir, open, rename, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, readText, readTextIfPresent } from './text.js';

const PRIVATE = 0o600;
export const PUBLIC = 0o644;

/** A reader, or a start after a crash, sees the old content or the new, never a part. */
export async function replaceFile(path: string, content: string, mode = PRIVATE): Promise<void> {
  await publish(path, content, mode, rename);
}

/** The file's content, made first if there is none. Processes that race all get the winner's. */
export async function ensureFile(
  path: string,
  make: () => string | Promise<string>,
  mode = PRIVATE,
): Promise<string> {
  const existing = await readTextIfPresent(path);
  if (existing !== undefined) return existing;
  await publish(path, await make(), mode, link).catch((error: unknown) => {
    if (errorCode(error) !== 'EEXIST') throw error;
  });
  return readText(path);
}

async function publish(path: string, content: string, mode: number, place: typeof rename): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    await writeFile(draft, content, { mode, flush: true });
    await place(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
  await syncDirectory(dirname(path));
}

export async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path);
  await directory.sync().finally(() => directory.close());
}
