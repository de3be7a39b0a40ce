import { decodeText } from '@postern/files';
import type { HtpasswdFile } from '../providers/htpasswd/file.js';

/** The least that a new hash gets, and the most, which takes about a second. */
const COSTS = { min: 10, max: 14 };

/** The file's highest cost, if it can: each further one adds a hash to every login. */
export function costFor({ users }: HtpasswdFile): number {
  let cost = COSTS.min;
  for (const { scheme } of users.values())
    cost = Math.max(cost, Number(/^bcrypt-(\d+)$/.exec(scheme)?.[1] ?? 0));
  return Math.min(cost, COSTS.max);
}

/** One character for each byte, so that a line which is not UTF-8 survives. */
const asBytes = (text: string) => Buffer.from(text).toString('latin1');

/** The lines with their ends, numbered as `parseHtpasswd` does. UTF-16 becomes UTF-8. */
function linesOf(bytes: Buffer): string[] {
  const isUtf16 = bytes.subarray(0, 2).some((byte) => byte === 0 || byte === 0xff);
  const text = isUtf16 ? asBytes(decodeText(bytes)) : bytes.toString('latin1');
  return text.match(/[^\r\n]*(?:\r+\n?|\n)|[^\r\n]+/g) ?? [];
}

/** Gives a user one line with this hash, or none without a hash. `numbers` are those of their present lines. */
export function withLine(bytes: Buffer, name: string, numbers: readonly number[], hash?: string): Buffer {
  const lines = linesOf(bytes);
  const last = numbers.at(-1);
  // What follows the hash is a comment and the line's end.
  const rest = last === undefined ? undefined : /^[^:]*:[^:\r\n]*(.*)$/s.exec(lines[last - 1] ?? '')?.[1];
  for (const number of numbers) lines[number - 1] = '';
  if (hash !== undefined) {
    const entry = `${asBytes(name)}:${hash}`;
    if (last !== undefined) lines[last - 1] = entry + (rest ?? '\n');
    else lines.push(/[^\r\n]$/.test(lines.at(-1) ?? '') ? '\n' : '', `${entry}\n`);
  }
  return Buffer.from(lines.join(''), 'latin1');
}
