import {
  DENIED_ANNOTATION,
  DisabledUser,
  Identity,
  OAUTH_CONFIG_NAME,
  OAuthClientAuthorization,
  OAuthConfig,
  User,
  USERS,
  type ApiObject,
  type Kind,
  type LoginSession,
} from '@postern/api';
import type { LoggedInUser } from '@postern/contracts';
import { consentName } from '../consent/consent.js';

/** An object that a session, a code or a refresh token depends on. Deleting it revokes them, even if it is created again. */
export interface Dependency<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  name: string;
  namespace?: string;
  /** Whether what depends on it stays valid after an update to this version. */
  survives(version: T): boolean;
  /** A type of event that can never revoke anything, however many there are. */
  harmlessEvent?: string;
  /** The error description if it does not. */
  message: string;
}

const dependency = <T extends ApiObject>(given: Dependency<T>): Dependency => given;

export interface Login {
  user: LoggedInUser;
  /** The name of the Identity, where it is known. */
  identity?: string;
  /** A position in the log. Only later events can revoke the login. */
  since: number;
}

/** A login that has just been made, or that a browser's session remembers. */
export interface DetailedLogin extends Login {
  /** When the user last proved who they are, in epoch milliseconds. */
  authTime: number;
  profile: LoginSession['profile'];
}

export const loginOfSession = (session: LoginSession): DetailedLogin => ({
  user: { name: session.userName, uid: session.userUID },
  identity: session.identity,
  since: session.since ?? 0,
  authTime: Date.parse(session.authTime),
  profile: session.profile,
});

export const consentDependency = (grant: { userName: string; clientName: string; scopes: string[] }) =>
  dependency({
    kind: OAuthClientAuthorization,
    name: consentName(grant.userName, grant.clientName),
    survives: ({ scopes }) => grant.scopes.every((scope) => scopes.includes(scope)),
    message: 'the consent has been revoked',
  });

/** The bootstrap user has no dependencies: its UID changes with its Secret, and is checked wherever it is used. */
export function dependenciesOf({ user, identity }: Login): Dependency[] {
  if (user.name === USERS.bootstrap) return [];
  const message = 'the login has been revoked';
  const notDisabled = { kind: DisabledUser, name: user.name, message, survives: () => false };
  // Without the identity's name, any change to the User may have removed that identity.
  if (!identity) return [notDisabled, { kind: User, name: user.name, message, survives: () => false }];
  const [provider] = identity.split(':');
  return [
    notDisabled,
    dependency({
      kind: User,
      name: user.name,
      message,
      survives: ({ metadata, identities }) => metadata.uid === user.uid && identities.includes(identity),
    }),
    dependency({
      kind: Identity,
      name: identity,
      message,
      survives: ({ user: { name, uid }, metadata }) =>
        uid === user.uid && name === user.name && metadata.annotations?.[DENIED_ANNOTATION] === undefined,
    }),
    dependency({
      kind: OAuthConfig,
      name: OAUTH_CONFIG_NAME,
      harmlessEvent: 'oauth-config.checked',
      message,
      survives: ({ spec }) => spec.identityProviders?.some(({ name }) => name === provider) ?? false,
    }),
  ];
}
