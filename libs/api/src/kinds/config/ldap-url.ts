export interface LdapUrl {
  secure: boolean;
  host: string;
  port: number;
  baseDN: string;
  attribute: string;
  scope: 'base' | 'one' | 'sub';
  filter: string;
}

const MAX_LENGTH = 4096;
const SCOPES = ['base', 'one', 'sub'] as const;
const SHAPE = /^(ldaps?):\/\/(\[[\da-f:.]+\]|[\w.-]*)(?::(\d{1,5}))?(?:\/([^?]*))?(?:\?(.*))?$/i;

/** Reads an RFC 2255 URL and fills in its defaults. Throws an Error that says what is wrong with it. */
export function parseLdapUrl(url: string): LdapUrl {
  if (url.length > MAX_LENGTH) throw new Error(`must be no more than ${MAX_LENGTH} characters`);
  const [, scheme, host = '', port, path = '', query = ''] = SHAPE.exec(url.trim()) ?? [];
  if (!scheme) throw new Error('must be of the form ldap[s]://host:port/baseDN?attribute?scope?filter');
  const secure = scheme.toLowerCase() === 'ldaps';

  const parts = query.split('?').map((part) => decode(part.replaceAll('+', ' ')));
  const [attributes = '', scope = '', filter = '', extensions = '', ...extra] = parts;
  if (extra.length > 0) throw new Error('has too many parts: write a ? in a filter as %3F');
  if (/(?:^|,)\s*!/.test(extensions)) throw new Error('critical extensions are not supported');
  return {
    secure,
    host: host.replace(/^\[|\]$/g, '') || 'localhost',
    port: readPort(port ?? (secure ? '636' : '389')),
    baseDN: decode(path),
    attribute: readAttribute(attributes.split(',')[0]?.trim() || 'uid'),
    scope: readScope(scope.toLowerCase() || 'sub'),
    filter: readFilter(filter.trim() || '(objectClass=*)'),
  };
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw new Error('has a broken percent escape: write a % as %25');
  }
}

function readPort(text: string): number {
  const port = Number(text);
  if (port < 1 || port > 65535) throw new Error('the port must be between 1 and 65535');
  return port;
}

function readAttribute(attribute: string): string {
  if (!/^[\w.;-]+$/.test(attribute)) throw new Error('the attribute is not an attribute name');
  return attribute;
}

function readScope(text: string): LdapUrl['scope'] {
  const scope = SCOPES.find((each) => each === text);
  if (!scope) throw new Error('the scope must be sub, one or base');
  return scope;
}

const COMPARISON = /\((?:[\w-]+[~<>]?|[\w-]*(?::[\w.-]+){0,2}:)=(?:[^()\\]|\\[\da-f]{2})*\)/gi;
const COMBINATION = /\((?:[&|]\0+|!\0)\)/g;

/** A filter is well formed (RFC 4515) if folding its parts, innermost first, leaves exactly one. */
function readFilter(text: string): string {
  const filter = text.startsWith('(') ? text : `(${text})`;
  let folded = filter.replace(COMPARISON, '\0');
  while (folded.search(COMBINATION) >= 0) folded = folded.replace(COMBINATION, '\0');
  if (folded !== '\0' || filter.includes('\0')) throw new Error('the filter is not a valid LDAP filter');
  return filter;
}
