import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Environment, TlsParameters } from './database-url.js';
import { WrongSetting } from './wrong-setting.js';

/** For each mode, whether a connection uses TLS: at the first attempt, and at the second if there is one. */
const ATTEMPTS = {
  disable: [false],
  allow: [false, true],
  prefer: [true, false],
  require: [true],
  'verify-ca': [true],
  'verify-full': [true],
  // The pg driver's own mode.
  'no-verify': [true],
} as const;
type Mode = keyof typeof ATTEMPTS;

/** The value of `sslrootcert` that stands for the operating system's CAs. */
export const SYSTEM_ROOTS = 'system';

export interface TlsPolicy {
  attempts: readonly [boolean] | readonly [boolean, boolean];
  verifies: 'nothing' | 'ca' | 'ca and host';
  /** Paths. Without `sslrootcert`, the CAs are those of Node.js. */
  files: Pick<TlsParameters, 'sslrootcert' | 'sslcrl' | 'sslcert' | 'sslkey' | 'sslpassword'>;
  direct?: boolean;
  channelBinding?: string;
  /** Set where a named mode or CA may seem to check more than it does. Version 0.1 read every mode as `verify-full`. */
  warning?: string;
}

const NO_TLS: TlsPolicy = { attempts: [false], verifies: 'nothing', files: {} };

/** Reads the parameters as libpq does. Where libpq would refuse for want of a CA, it uses the public ones. */
export function tlsPolicyOf(given: TlsParameters, host: string, { HOME }: Environment): TlsPolicy {
  const mode = oneOf(given, 'sslmode', Object.keys(ATTEMPTS) as Mode[]);
  const direct = oneOf(given, 'sslnegotiation', ['postgres', 'direct']) === 'direct';
  const channelBinding = oneOf(given, 'channel_binding', ['disable', 'prefer', 'require']);
  if (mode === 'disable' || host.startsWith('/')) return { ...NO_TLS, channelBinding };

  const inHome = (name: string) => {
    const path = HOME && join(HOME, '.postgresql', name);
    return path && existsSync(path) ? path : undefined;
  };
  const sslcert = given.sslcert ?? inHome('postgresql.crt');
  const files = {
    sslrootcert: given.sslrootcert ?? inHome('root.crt'),
    sslcrl: given.sslcrl ?? inHome('root.crl'),
    sslcert,
    sslkey: given.sslkey ?? (sslcert && inHome('postgresql.key')),
    sslpassword: given.sslpassword,
  };
  if (!files.sslcert !== !files.sslkey)
    throw new WrongSetting('a client certificate needs both sslcert and sslkey: add the missing one');

  const effective = mode ?? (files.sslrootcert === SYSTEM_ROOTS ? 'verify-full' : 'prefer');
  if (files.sslrootcert === SYSTEM_ROOTS && effective !== 'verify-full') {
    throw new WrongSetting(
      `sslmode=${effective} is too weak for sslrootcert=system, whose CAs certify anyone: use sslmode=verify-full`,
    );
  }
  const attempts = ATTEMPTS[effective];
  if (direct && attempts.length > 1)
    throw new WrongSetting(`sslnegotiation=direct cannot fall back to plain text: use sslmode=verify-full`);

  const verifies = verificationOf(effective, files.sslrootcert !== undefined);
  // Whoever provides a CA expects a check, even without naming a mode.
  const warning = (mode ?? files.sslrootcert) && warningFor(effective, verifies);
  return { attempts, verifies, files, direct, channelBinding, warning };
}

function verificationOf(mode: Mode, hasRoots: boolean): TlsPolicy['verifies'] {
  if (mode === 'no-verify') return 'nothing';
  // Anyone can get a certificate from a public CA, so only the host name makes that check worth something.
  if (mode === 'verify-full' || (mode === 'verify-ca' && !hasRoots)) return 'ca and host';
  return hasRoots ? 'ca' : 'nothing';
}

function warningFor(mode: Mode, verifies: TlsPolicy['verifies']): string | undefined {
  if (mode === 'no-verify' || verifies === 'ca and host') return undefined;
  const unchecked =
    verifies === 'ca' ? "the host name in the server's certificate" : "the server's certificate";
  const gap = ATTEMPTS[mode].length > 1 ? 'may connect without TLS' : `does not check ${unchecked}`;
  return `sslmode=${mode} ${gap}: use sslmode=verify-full, with sslrootcert for a private CA`;
}

function oneOf<Value extends string>(given: TlsParameters, name: keyof TlsParameters, values: Value[]) {
  const value = values.find((each) => each === given[name]);
  if (value === undefined && given[name] !== undefined)
    throw new WrongSetting(`${name} cannot be "${given[name]}": use one of ${values.join(', ')}`);
  return value;
}
