import { decodeText } from '@postern/files';
import type { Reference, Sources } from './provider.js';

/** Reads a password. It drops the line breaks and blank lines that editors add, but keeps spaces. */
export async function secretPassword(sources: Sources, reference: Reference, key: string): Promise<string> {
  const text = decodeText(await sources.secret(reference, key));
  const place = `the key ${key} of Secret ${reference.name}`;
  if (text.includes('\uFFFD')) throw new Error(`${place} is not in UTF-8 or UTF-16`);
  const lines = text.split('\n').filter((line) => line.trim() !== '');
  if (lines.length === 0) throw new Error(`${place} is empty`);
  return lines.join('\n');
}

/** Reads a generated value, such as a client secret, and trims the spaces around it. */
export async function secretText(sources: Sources, reference: Reference, key: string): Promise<string> {
  return (await secretPassword(sources, reference, key)).trim();
}
