import { createHash, timingSafeEqual } from 'node:crypto';
import { randomToken } from '@postern/api';

/** 256 bits in base64url. It never starts with a dash, which a command line would take for an option. */
export function randomSecret(): string {
  const secret = randomToken();
  return secret.startsWith('-') ? randomSecret() : secret;
}

const digest = (text: string) => createHash('sha256').update(text).digest();

export function secretsEqual(one: string, other: string): boolean {
  return timingSafeEqual(digest(one), digest(other));
}
