import { BOOTSTRAP_SECRET } from '@postern/api';
import { parseHash } from '../htpasswd/hashes.js';
import { HtpasswdProvider } from '../htpasswd/htpasswd.js';
import type { PasswordProvider, Sources } from '../provider.js';
import { secretText } from '../secret-text.js';

export const BOOTSTRAP_LOGIN = 'kubeadmin';

/** The first administrator's login: an htpasswd provider with one user. */
export async function bootstrap(sources: Sources): Promise<PasswordProvider> {
  const hash = parseHash(await secretText(sources, BOOTSTRAP_SECRET, BOOTSTRAP_SECRET.key));
  if (!hash) throw new Error(`Secret ${BOOTSTRAP_SECRET.name} does not hold a bcrypt hash`);
  return new HtpasswdProvider({ users: new Map([[BOOTSTRAP_LOGIN, hash]]), problems: [], lines: new Map() });
}
