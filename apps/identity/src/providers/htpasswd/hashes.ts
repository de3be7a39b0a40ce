import { subtle, timingSafeEqual } from 'node:crypto';
import { apr1 } from './apr1.js';
import { bcryptMatches } from './bcrypt.js';

export interface Hash {
  /** The algorithm and its cost. Hashes of one scheme take the same time. */
  scheme: string;
  matches(password: string): Promise<boolean>;
}

/** The most that `htpasswd -C` allows. Each step doubles the time. */
const MAX_BCRYPT_COST = 17;

/** Returns nothing for an unsupported scheme, such as crypt or plain text. */
export function parseHash(text: string): Hash | undefined {
  const cost = Number(/^\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53}$/.exec(text)?.[1]);
  if (cost >= 4 && cost <= MAX_BCRYPT_COST) {
    return { scheme: `bcrypt-${cost}`, matches: (password) => bcryptMatches(password, text) };
  }
  if (/^\$apr1\$[^$]{1,8}\$[./A-Za-z0-9]{22}$/.test(text)) {
    return { scheme: 'apr1', matches: async (password) => same(await apr1(password, text), text) };
  }
  if (/^\{SHA\}[+/A-Za-z0-9]{27}=$/.test(text)) {
    return { scheme: 'sha1', matches: async (password) => same(await sha(password), text) };
  }
  return undefined;
}

async function sha(password: string): Promise<string> {
  return `{SHA}${Buffer.from(await subtle.digest('SHA-1', Buffer.from(password))).toString('base64')}`;
}

const same = (computed: string, stored: string) =>
  timingSafeEqual(Buffer.from(computed), Buffer.from(stored));
