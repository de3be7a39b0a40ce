// Tells whether dist/ was built from the sources as they are now.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const stamp = join(root, 'dist', '.sources');
const settings = ['package.json', 'package-lock.json', 'tsconfig.base.json', '.swcrc'];

export function digestOf(folders, files) {
  const sources = folders.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((file) => join(folder, file)),
  );
  const digest = createHash('sha256');
  for (const file of [...sources, ...files].sort()) {
    const path = join(root, file);
    if (!file.endsWith('.test.ts') && statSync(path, { throwIfNoEntry: false })?.isFile())
      digest.update(file).update(readFileSync(path));
  }
  return digest.digest('hex');
}

export const sourcesDigest = () => digestOf(['apps', 'libs', 'tools'], settings);

export function buildIsCurrent() {
  return existsSync(stamp) && readFileSync(stamp, 'utf8') === sourcesDigest();
}

export function stampBuild(digest) {
  writeFileSync(stamp, digest);
}
