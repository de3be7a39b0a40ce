import { errorCode } from '@postern/files';
import { ErrorCode, type ServerInfo } from 'nats';
import { MAX_MESSAGE_BYTES } from './packets.js';

export const USE_OUR_CONFIGURATION = 'run it with the nats-server.conf that "postern init" wrote';

/** Why a server cannot be used. The text follows the server's URL in a sentence. */
export interface Problem {
  text: string;
  /** Whether someone must change a setting. Otherwise the server is not up yet. */
  isPermanent: boolean;
}

export const permanent = (text: string): Problem => ({ text, isPermanent: true });
const temporary = (text: string): Problem => ({ text, isPermanent: false });

export const NO_CLIENT_CERTIFICATE = permanent(
  'asks for a client certificate, and Postern has none: remove "verify" from its "tls"',
);

/** What a server's greeting shows to be wrong. */
export function problemInGreeting({ auth_required, max_payload }: ServerInfo): Problem | undefined {
  if (!auth_required)
    return permanent(`has no authentication, so anyone could act as Postern: ${USE_OUR_CONFIGURATION}`);
  if (max_payload < MAX_MESSAGE_BYTES)
    return permanent(`allows messages of only ${max_payload} bytes: set "max_payload: 8MB" on it`);
  return undefined;
}

const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_(UNTRUSTED|SIGNATURE)/;

/** What a failure to connect means. */
export function problemInConnecting(error: unknown): Problem {
  const code = String(errorCode(error));
  const message = messageOf(error);
  if (code === (ErrorCode.ServerOptionNotAvailable as string))
    return permanent('has no TLS: add "tls" to its configuration, or use nats:// for clear text');
  if (code === (ErrorCode.AuthorizationViolation as string))
    return permanent(`refuses keys/nats.creds: ${USE_OUR_CONFIGURATION} for this POSTERN_DATA_DIR`);
  if (UNTRUSTED.test(code))
    return permanent(
      `has an untrusted certificate (${message}): set POSTERN_NATS_CA_FILE to the CA that signed it, with a tls:// URL`,
    );
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID')
    return permanent(`has a certificate for another host (${message}): use a name that it lists`);
  if (/CERT|^ERR_(SSL|TLS)_|^INVALID_(CA|PURPOSE)$/.test(code))
    return permanent(`failed the TLS handshake (${message}): correct its certificate or its "tls" settings`);
  if (message === 'unexpected response from server')
    return permanent('is not a NATS server: use the port for its clients, usually 4222');
  if (code === (ErrorCode.ConnectionRefused as string)) return temporary('refuses connections');
  // In Compose and Kubernetes, a name may exist only once its server runs.
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN') return temporary('has a host name that does not resolve');
  if (code === (ErrorCode.Timeout as string))
    return temporary('does not answer; if it is up, check the port, and that "handshake_first" is off');
  return temporary(`cannot be reached (${message})`);
}

/** As one line. */
function messageOf(error: unknown): string {
  const message = typeof error === 'object' && error !== null && 'message' in error ? error.message : error;
  return String(message).replace(/\s+/g, ' ').trim();
}
