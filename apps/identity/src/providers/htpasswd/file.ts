import { decodeText } from '@postern/files';
import { type Hash, parseHash } from './hashes.js';

export interface HtpasswdFile {
  users: Map<string, Hash>;
  /** Names the unusable lines by number. It never quotes them, because one may hold a password. */
  problems: string[];
}

/** Reads `user:hash` lines. The last line for a user takes effect. */
export function parseHtpasswd(bytes: Buffer): HtpasswdFile {
  const file: HtpasswdFile = { users: new Map(), problems: [] };
  for (const [index, line] of decodeText(bytes).split('\n').entries()) {
    const problem = addLine(file.users, line.trim());
    if (problem) file.problems.push(`line ${index + 1} ${problem}`);
  }
  return file;
}

function addLine(users: Map<string, Hash>, line: string): string | undefined {
  if (line === '' || line.startsWith('#')) return undefined;
  // Apache allows a comment in a third field.
  const [name, text] = line.split(':', 2).map((field) => field.trim());
  if (!name || text === undefined) return 'is not of the form user:hash';
  if (name.includes('\uFFFD')) return 'is not UTF-8';
  const hash = parseHash(text);
  if (!hash) {
    // An earlier line must not keep an old password valid.
    users.delete(name);
    return 'has no bcrypt, apr1 or SHA-1 hash (make one with htpasswd -B)';
  }
  users.set(name, hash);
  return undefined;
}
