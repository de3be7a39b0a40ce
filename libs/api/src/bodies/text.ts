import { isAscii } from 'node:buffer';

const PLAIN = new TextDecoder();

/** Text as editors and shells save it (UTF-8 or UTF-16, with or without a BOM), with `\n` line ends. */
export function decodeText(bytes: Uint8Array, options?: { fatal: boolean }): string {
  return withLineFeeds(decodeCharacters(bytes, options));
}

export const withLineFeeds = (text: string) => text.replace(/\r+\n?/g, '\n');

export function decodeCharacters(bytes: Uint8Array, options?: { fatal: boolean }): string {
  const encoding = encodingOf(bytes);
  // Creating a decoder takes longer than deciding an access review.
  return encoding === 'utf-8' && isAscii(bytes)
    ? PLAIN.decode(bytes)
    : new TextDecoder(encoding, options).decode(bytes);
}

function encodingOf({ 0: first, 1: second }: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}
