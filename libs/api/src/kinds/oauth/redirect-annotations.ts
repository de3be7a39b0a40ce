import { z } from 'zod';
import { dnsSubdomain } from '../../validation/name-rules.js';

const PREFIX = 'serviceaccounts.openshift.io/';
const REDIRECT_URI_PREFIX = `${PREFIX}oauth-redirecturi.`;
const REDIRECT_REFERENCE_PREFIX = `${PREFIX}oauth-redirectreference.`;
const WANT_CHALLENGES = `${PREFIX}oauth-want-challenges`;

const MAX_REDIRECTS = 200;
/** The limit for an annotation's value, and for a Route's path. */
export const MAX_REDIRECT_LENGTH = 2_048;
const TOO_LONG = `it is longer than ${MAX_REDIRECT_LENGTH} characters`;

// Go's spellings of a boolean.
const TRUE = ['1', 't', 'T', 'true', 'True', 'TRUE'];
const FALSE = ['0', 'f', 'F', 'false', 'False', 'FALSE'];

/** An empty part is one that is not given. */
interface UriParts {
  scheme: string;
  host: string;
  port: string;
  path: string;
}

/** A static URI, or a Route's addresses with some parts overridden. */
export interface RedirectRule {
  annotation: string;
  parts: UriParts;
  route?: string;
}

export interface ClientAnnotations {
  wantsChallenges: boolean;
  redirects: RedirectRule[];
  /** One line for each annotation that cannot be used, which it names. */
  problems: string[];
}

const PARTIAL_URI =
  /^(?:(?<scheme>[a-z][a-z\d+.-]*):(?=\/\/|$))?(?:\/\/(?<host>\[[\da-f:.]+\]|[\w.-]*)(?::(?<port>\d*))?(?=[/?]|$)|(?![^/]*\/\/))(?<path>[^?]*)(?:\?.*)?$/i;

const redirectReference = z.object({
  kind: z.literal('OAuthRedirectReference'),
  apiVersion: z.enum(['v1', 'oauth.openshift.io/v1']),
  reference: z.object({
    kind: z.enum(['Route', 'route']),
    name: z.string().refine((name) => name !== '' && !dnsSubdomain(name), 'must be the name of a Route'),
    group: z.enum(['', 'route.openshift.io']).optional(),
  }),
});

/** Reads what makes a service account an OAuth client. */
export function readClientAnnotations(annotations: Record<string, string> = {}): ClientAnnotations {
  const redirects: RedirectRule[] = [];
  const problems: string[] = [];
  const reject = (annotation: string, why: string) =>
    void problems.push(`annotation ${annotation} cannot be used: ${why}`);

  const suffixes = suffixesOf(annotations);
  if (suffixes.length > MAX_REDIRECTS)
    problems.push(`only the first ${MAX_REDIRECTS} of ${suffixes.length} redirect annotations are used`);
  for (const suffix of suffixes.slice(0, MAX_REDIRECTS)) {
    const uriKey = REDIRECT_URI_PREFIX + suffix;
    const referenceKey = REDIRECT_REFERENCE_PREFIX + suffix;
    const { [uriKey]: uri = '', [referenceKey]: referenceText } = annotations;
    const parts = parseUri(uri.trim());
    const reference = referenceText === undefined ? undefined : parseReference(referenceText);

    if (typeof parts === 'string') reject(uriKey, parts);
    if (typeof reference === 'string') reject(referenceKey, reference);
    // Using only the valid half of a pair would allow more than its author meant, or something else.
    if (typeof parts === 'string' || typeof reference === 'string') continue;
    if (reference) redirects.push({ annotation: referenceKey, parts, route: reference.name });
    else if (parts.scheme && parts.host) redirects.push({ annotation: uriKey, parts });
    else reject(uriKey, `it needs a scheme and a host, or else ${referenceKey} beside it`);
  }

  const challenges = annotations[WANT_CHALLENGES]?.trim() ?? 'false';
  if (![...TRUE, ...FALSE].includes(challenges)) reject(WANT_CHALLENGES, 'it must be "true" or "false"');
  return { wantsChallenges: TRUE.includes(challenges), redirects, problems };
}

function suffixesOf(annotations: Record<string, string>): string[] {
  const suffixes = Object.keys(annotations).flatMap((key) =>
    [REDIRECT_URI_PREFIX, REDIRECT_REFERENCE_PREFIX]
      .filter((prefix) => key.startsWith(prefix))
      .map((prefix) => key.slice(prefix.length)),
  );
  return [...new Set(suffixes)].sort();
}

/** Returns the parts, or an error message. */
function parseUri(text: string): UriParts | string {
  if (text.length > MAX_REDIRECT_LENGTH) return TOO_LONG;
  if (/[\s\p{C}\\#]/u.test(text)) return 'it may not contain a space, a backslash or a fragment';
  const found = PARTIAL_URI.exec(text)?.groups;
  if (!found) return 'it must have the form <scheme>://<hostname><:port>/<path>, or be a part of that';
  const { scheme = '', host = '', port = '', path = '' } = found;
  if (!URL.canParse(`https://${host || 'host'}:${port}`)) return 'its host or port is not valid';
  if (/(?:^|\/)(?:\.|%2e){1,2}(?:\/|$)/i.test(path)) return 'it may not contain a path segment of . or ..';
  return { scheme, host, port, path };
}

/** Returns the reference, or an error message. */
function parseReference(text: string): { name: string } | string {
  if (text.length > MAX_REDIRECT_LENGTH) return TOO_LONG;
  let json: unknown;
  try {
    json = JSON.parse(text.trim());
  } catch {
    return 'it is not JSON';
  }
  const { data, error } = redirectReference.safeParse(json);
  if (data) return data.reference;
  return error.issues
    .map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': '))
    .join('; ');
}
