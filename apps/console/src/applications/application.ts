import type { OAuthClient } from '@postern/api';
import { faultOfUri, uriWarnings, type UriFault } from '@postern/api/application-uris';
import type { BUILT_IN_CLIENTS } from '@postern/contracts';
import type { OPENID_SCOPES } from '@postern/rbac';
import { joinNames, splitNames } from '../widgets/names.js';
import { parseLines } from '../widgets/text-lists.js';

const OPENID: typeof OPENID_SCOPES = ['openid', 'profile', 'email', 'groups', 'offline_access'];
const BUILT_IN: typeof BUILT_IN_CLIENTS = {
  browser: 'openshift-browser-client',
  challenging: 'openshift-challenging-client',
  cli: 'openshift-cli-client',
  console: 'postern-console',
};
const SECRET_BYTES = 32;

const FAULTS: Record<UriFault, string> = {
  wildcard: 'has a wildcard, but addresses are compared exactly',
  list: 'is a list. Put each address on a line of its own',
  incomplete: 'must be a whole address, starting with https://',
  scheme:
    'must be https or http. Only an application without a secret may use a scheme such as org.example.app:',
};

/** What an application may ask for beside the OpenID scopes. `other` is whatever the form cannot express. */
export const API_ACCESS = {
  none: 'None: it only learns who the person is',
  'user:info': "The person's name and groups (user:info)",
  'user:full': 'Everything that the person may do (user:full)',
  any: 'Any scope, user:full included',
  other: 'Other scopes, set with kubectl',
};
type ApiAccess = keyof typeof API_ACCESS;

export const isBuiltIn = ({ metadata }: OAuthClient) =>
  Object.values<string>(BUILT_IN).includes(metadata.name);

export const hasSecret = ({ secret, additionalSecrets }: OAuthClient) =>
  !!secret || !!additionalSecrets?.length;

/** In hex, it needs no quoting in a shell, a URL or a Basic header. */
export const newSecret = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(SECRET_BYTES)), (byte) =>
    byte.toString(16).padStart(2, '0'),
  ).join('');

export function apiAccessOf({ scopeRestrictions }: OAuthClient): ApiAccess {
  if (scopeRestrictions.length === 0) return 'any';
  const openID = new Set<string>(OPENID);
  const [first, ...others] = scopeRestrictions
    .flatMap(({ literals }) => literals ?? 'a role')
    .filter((scope) => !openID.has(scope));
  if (first === undefined) return 'none';
  return others.length === 0 && (first === 'user:info' || first === 'user:full') ? first : 'other';
}

/** The form's texts, each under the name of the field that it sets. */
export function formOf(client?: OAuthClient) {
  return {
    redirectURIs: client?.redirectURIs.join('\n') ?? '',
    allowedGroups: joinNames(client?.allowedGroups ?? []),
    scopeRestrictions: client ? apiAccessOf(client) : 'none',
    grantMethod: client?.grantMethod ?? 'auto',
    postLogoutRedirectURIs: client?.postLogoutRedirectURIs?.join('\n') ?? '',
    backchannelLogoutURI: client?.backchannelLogoutURI ?? '',
    backchannelLogoutCA: client?.backchannelLogoutCA ?? '',
  };
}
export type ApplicationForm = ReturnType<typeof formOf>;

const orNull = (values: string[]) => (values.length > 0 ? values : null);

/** A merge patch of what differs from `before`, so that an edit never widens a field that nobody touched. */
export function fieldsOf(form: ApplicationForm, before?: ApplicationForm): Record<string, unknown> {
  const access = form.scopeRestrictions;
  const fields: Record<keyof ApplicationForm, unknown> = {
    redirectURIs: parseLines(form.redirectURIs),
    allowedGroups: orNull(splitNames(form.allowedGroups)),
    scopeRestrictions: [{ literals: [...OPENID, ...(access.startsWith('user:') ? [access] : [])] }],
    grantMethod: form.grantMethod,
    postLogoutRedirectURIs: orNull(parseLines(form.postLogoutRedirectURIs)),
    backchannelLogoutURI: form.backchannelLogoutURI.trim() || null,
    backchannelLogoutCA: form.backchannelLogoutCA.trim() ? form.backchannelLogoutCA : null,
  };
  const isChanged = (key: keyof ApplicationForm) =>
    before ? form[key] !== before[key] : fields[key] !== null;
  return Object.fromEntries(
    Object.entries(fields).filter(([key]) => isChanged(key as keyof ApplicationForm)),
  );
}

/** What is wrong with the first bad address of a text. Those that were there `before` are not judged again. */
export function uriProblem(text: string, before: string, mayHaveOwnScheme: boolean): string | undefined {
  const earlier = new Set(parseLines(before));
  for (const uri of parseLines(text)) {
    const fault = earlier.has(uri) ? undefined : faultOfUri(uri, mayHaveOwnScheme);
    if (fault) return `${uri} ${FAULTS[fault]}.`;
  }
  return undefined;
}

/** By field. `groups` are those that exist, if the viewer may know. */
export function warningsOf(form: ApplicationForm, groups?: readonly string[]) {
  const actsUnasked = ['user:full', 'any'].includes(form.scopeRestrictions) && form.grantMethod === 'auto';
  const missing = groups ? splitNames(form.allowedGroups).filter((name) => !groups.includes(name)) : [];
  return {
    redirectURIs: parseLines(form.redirectURIs).flatMap(uriWarnings),
    postLogoutRedirectURIs: parseLines(form.postLogoutRedirectURIs).flatMap(uriWarnings),
    allowedGroups: missing.map((name) => `There is no group “${name}” yet. Check the spelling`),
    scopeRestrictions: actsUnasked ? ['It can act as whoever logs in, and nobody is asked for consent'] : [],
  };
}
