import { decodeText } from '@postern/files';
import type { Sources } from './provider.js';

/** A password or client secret, without the line break that `echo` and editors put after it. */
export async function secretText(
  sources: Sources,
  reference: { name: string },
  key: string,
): Promise<string> {
  const text = decodeText(await sources.secret(reference, key)).replace(/\n+$/, '');
  if (text === '') throw new Error(`the key ${key} of Secret ${reference.name} is empty`);
  return text;
}
