import { z } from 'zod';
import {
  flag,
  oneOf,
  optionalText,
  optionalTexts,
  struct,
  text,
  textMap,
  textOr,
  texts,
} from '../../schema/fields.js';

/** Holds the Secrets and ConfigMaps that the OAuth configuration names. */
export const CONFIG_NAMESPACE = 'openshift-config';

const reference = (description: string) =>
  struct(description, { name: textOr('', `Its name in the project ${CONFIG_NAMESPACE}.`) });

const secret = (key: string) => reference(`A Secret with the key ${key}.`).prefault({});
const ca = reference(
  "A ConfigMap with the key ca.crt. Without one, the system's roots are trusted.",
).optional();
const client = {
  clientID: text("The application's id at the provider."),
  clientSecret: secret('clientSecret'),
};

const BLOCKS = {
  htpasswd: struct('For the type HTPasswd.', { fileData: secret('htpasswd') }),
  ldap: struct('For the type LDAP.', {
    url: text('Where and how to search: ldap[s]://host:port/baseDN?attribute?scope?filter.'),
    bindDN: optionalText('Who searches. Without it, the search is anonymous.'),
    bindPassword: reference('A Secret with the key bindPassword.').optional(),
    insecure: flag('Use plain text for an ldap:// URL, where StartTLS is otherwise required.'),
    ca,
    attributes: struct('In each list, the first attribute that has a value is used. dn is the DN.', {
      id: texts('The identity. It must never change or pass to another person.'),
      preferredUsername: optionalTexts('The user name.'),
      name: optionalTexts('The full name.'),
      email: optionalTexts('The email address.'),
    }).prefault({}),
  }),
  openID: struct('For the type OpenID.', {
    ...client,
    issuer: text('The https URL below which the issuer publishes its discovery document.'),
    ca,
    extraScopes: optionalTexts('Requested beside openid.'),
    extraAuthorizeParameters: textMap('Added to the authorization request.'),
    claims: struct('In each list, the first claim that has a value is used.', {
      id: optionalTexts('The identity, sub unless set. It must never change or pass to another person.'),
      preferredUsername: optionalTexts('The user name.'),
      name: optionalTexts('The full name.'),
      email: optionalTexts('The email address.'),
      groups: optionalTexts('The Groups, which are synced at each login.'),
    }).optional(),
  }),
  google: struct('For the type Google.', {
    ...client,
    hostedDomain: optionalText('Allows only the accounts of this Google Workspace domain.'),
  }),
  github: struct('For the type GitHub.', {
    ...client,
    organizations: optionalTexts('Allows only the members of these organizations.'),
    teams: optionalTexts('Allows only the members of these teams, each given as organization/team.'),
    hostname: optionalText('The host of a GitHub Enterprise Server.'),
    ca,
  }),
  requestHeader: struct('For the type RequestHeader.', {
    loginURL: optionalText('Where browsers log in. ${url} and ${query} stand for the authorize request.'),
    challengeURL: optionalText('The same for clients that answer WWW-Authenticate challenges.'),
    ca: reference("A ConfigMap with the key ca.crt, which verifies the proxy's client certificate.").prefault(
      {},
    ),
    clientCommonNames: optionalTexts('If set, the certificate must have one of these common names.'),
    headers: texts('The headers that may hold the identity.'),
    preferredUsernameHeaders: optionalTexts('The headers that may hold the user name.'),
    nameHeaders: optionalTexts('The headers that may hold the full name.'),
    emailHeaders: optionalTexts('The headers that may hold the email address.'),
  }),
};

export type ProviderSettings = { [Block in keyof typeof BLOCKS]: z.output<(typeof BLOCKS)[Block]> };

const PROVIDER_TYPES = ['HTPasswd', 'LDAP', 'OpenID', 'Google', 'GitHub', 'RequestHeader'] as const;
export type ProviderType = (typeof PROVIDER_TYPES)[number];

export const identityProvider = struct('A source of identities.', {
  name: text('Shown at login, and the first part of the names of its identities.'),
  mappingMethod: oneOf(['claim', 'lookup', 'generate', 'add'], 'How a new identity gets its User.').default(
    'claim',
  ),
  type: oneOf(PROVIDER_TYPES, 'Which of the blocks is filled in.'),
}).extend(z.object(BLOCKS).partial().shape);
export type IdentityProvider = z.output<typeof identityProvider>;

/** The annotation which, set to `synced`, lets a provider's group claim change a Group's members. */
export const providerSyncAnnotation = (providerName: string) => `oauth.openshift.io/idp.${providerName}`;
