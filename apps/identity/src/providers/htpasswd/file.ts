import { decodeText } from '@postern/files';
import { type Hash, parseHash } from './hashes.js';

export const HTPASSWD_KEY = 'htpasswd';

export interface HtpasswdFile {
  users: Map<string, Hash>;
  /** Names the unusable lines by number. It never quotes them, because one may hold a password. */
  problems: string[];
  /** The numbers of each name's lines, usable or not. */
  lines: Map<string, number[]>;
}

/** Reads `user:hash` lines. The last line for a user takes effect. */
export function parseHtpasswd(bytes: Buffer): HtpasswdFile {
  const file: HtpasswdFile = { users: new Map(), problems: [], lines: new Map() };
  for (const [index, line] of decodeText(bytes).split('\n').entries()) {
    const problem = addLine(file, line.trim(), index + 1);
    if (problem) file.problems.push(`line ${index + 1} ${problem}`);
  }
  return file;
}

function addLine({ users, lines }: HtpasswdFile, line: string, number: number): string | undefined {
  if (line === '' || line.startsWith('#')) return undefined;
  // Apache allows a comment in a third field.
  const [name, text] = line.split(':', 2).map((field) => field.trim());
  if (!name || text === undefined) return 'is not of the form user:hash';
  if (name.includes('\uFFFD')) return 'is not UTF-8';
  const numbers = lines.get(name) ?? [];
  numbers.push(number);
  lines.set(name, numbers);
  const hash = parseHash(text);
  if (!hash) {
    // An earlier line must not keep an old password valid.
    users.delete(name);
    return 'has no bcrypt, apr1 or SHA-1 hash (make one with htpasswd -B)';
  }
  users.set(name, hash);
  return undefined;
}

/** The unusable lines, and those that repeat a name: whoever edits the first of two lines changes no password. */
export function mistakesIn({ problems, lines }: HtpasswdFile): string[] {
  const repeats = [...lines.values()]
    .filter((numbers) => numbers.length > 1)
    .map((numbers) => `lines ${numbers.slice(0, -1).join(', ')} and ${String(numbers.at(-1))}`)
    .map((which) => `${which} have the same user name, and only the last takes effect`);
  return [...problems, ...repeats];
}
