import { randomInt } from 'node:crypto';

/** No vowels, so that no word appears by chance. */
const ALPHABET = 'bcdfghjklmnpqrstvwxz2456789';
const SUFFIX_LENGTH = 5;
const SUFFIX = new RegExp(`^[${ALPHABET}]+$`);
const DNS_LABEL_LENGTH = 63;

/** The prefix with a random ending, short enough for any kind's name. */
export function generateName(prefix: string, isTaken: (name: string) => boolean): string {
  for (;;) {
    const suffix = Array.from({ length: SUFFIX_LENGTH }, () => ALPHABET.charAt(randomInt(ALPHABET.length)));
    const name = prefix.slice(0, DNS_LABEL_LENGTH - SUFFIX_LENGTH) + suffix.join('');
    if (!isTaken(name)) return name;
  }
}

/** Whether `generateName` could have made the name from this prefix. */
export function isGeneratedName(name: string, prefix: string): boolean {
  const [start, suffix] = [name.slice(0, -SUFFIX_LENGTH), name.slice(-SUFFIX_LENGTH)];
  return start === prefix.slice(0, DNS_LABEL_LENGTH - SUFFIX_LENGTH) && SUFFIX.test(suffix);
}
