import { faultOfUri, type UriFault, uriWarnings } from '@postern/api/application-uris';
import { isOpenIDScope, OPENID_SCOPES, scopeProblems } from '@postern/rbac';
import { CommandError } from '../command-error.js';

const FAULTS: Record<UriFault, string> = {
  wildcard: 'has a wildcard, but URIs are compared exactly; repeat the flag',
  list: 'is a list; repeat the flag for each URI',
  incomplete: 'must be a whole address, starting with https://',
  scheme: 'must be https or http. Only a --public redirect may use a scheme such as org.example.app:',
};

export interface AppFlags {
  redirectUri?: string[];
  allowedGroup?: string[];
  postLogoutRedirectUri?: string[];
  backchannelLogoutUri?: string;
  backchannelLogoutCa?: string;
  public?: boolean;
  scope?: string[];
  consent?: boolean;
}

const distinct = (values: string[] | undefined) => values && [...new Set(values.map((each) => each.trim()))];

/** The fields of the OAuthClient that the flags describe, without its secret. The server checks the rest. */
export function registrationOf(flags: AppFlags) {
  const redirectURIs = distinct(flags.redirectUri) ?? [];
  if (redirectURIs.length === 0)
    throw new CommandError('--redirect-uri is required, such as https://wiki.example.org/oauth2/callback');
  const postLogoutRedirectURIs = distinct(flags.postLogoutRedirectUri);
  const backchannelLogoutURI = flags.backchannelLogoutUri?.trim();
  if (flags.backchannelLogoutCa !== undefined && !backchannelLogoutURI)
    throw new CommandError('--backchannel-logout-ca needs --backchannel-logout-uri');
  const isNative = flags.public ?? false;
  const warnings = [
    ...redirectURIs.flatMap((uri) => checkUri('--redirect-uri', uri, isNative)),
    ...(postLogoutRedirectURIs ?? []).flatMap((uri) => checkUri('--post-logout-redirect-uri', uri, isNative)),
    ...(backchannelLogoutURI === undefined
      ? []
      : checkUri('--backchannel-logout-uri', backchannelLogoutURI, false)),
  ];
  const fields = {
    redirectURIs,
    postLogoutRedirectURIs,
    backchannelLogoutURI,
    allowedGroups: distinct(flags.allowedGroup),
    grantMethod: flags.consent ? 'prompt' : 'auto',
    scopeRestrictions: [{ literals: scopesOf(flags) }],
  };
  return { fields, warnings: [...warnings, ...scopeWarnings(flags)] };
}

/** Throws for a URI that can never work, and returns warnings. */
function checkUri(flag: string, uri: string, mayHaveOwnScheme: boolean): string[] {
  const fault = faultOfUri(uri, mayHaveOwnScheme);
  if (fault) throw new CommandError(`${flag} ${JSON.stringify(uri)} ${FAULTS[fault]}`);
  return uriWarnings(uri);
}

function furtherScopes({ scope = [] }: AppFlags): string[] {
  const all = new Set(scope.flatMap((each) => each.trim().split(/\s+/)));
  return [...all].filter((each) => !isOpenIDScope(each));
}

function scopesOf(flags: AppFlags): string[] {
  const further = furtherScopes(flags);
  const [problem] = further.length > 0 ? scopeProblems(further) : [];
  if (problem) throw new CommandError(`--scope: ${problem}`);
  return [...OPENID_SCOPES, ...further];
}

function scopeWarnings(flags: AppFlags): string[] {
  const acting = furtherScopes(flags).filter((scope) => scope === 'user:full' || scope.startsWith('role:'));
  return acting.length > 0 && !flags.consent
    ? [`with ${acting.join(' and ')} it can act as whoever logs in, and without --consent nobody is asked`]
    : [];
}
