import {
  Identity,
  OAUTH_CONFIG_NAME,
  OAuthConfig,
  User,
  USERS,
  type ApiObject,
  type Kind,
} from '@postern/api';
import type { LoggedInUser } from '@postern/contracts';

/** An object that a session or a code depends on. Deleting it revokes them, even if it is created again. */
export interface Dependency<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  name: string;
  namespace?: string;
  /** Whether the session or the code stays valid after an update to this version. */
  survives(version: T): boolean;
  /** The error description if it does not. */
  message: string;
}

export const dependency = <T extends ApiObject>(given: Dependency<T>): Dependency => given;

export interface Login {
  user: LoggedInUser;
  /** The name of the Identity, where it is known. */
  identity?: string;
  /** A position in the log. Only later events can revoke the login. */
  since: number;
}

/** The bootstrap user has no dependencies: its UID changes with its Secret, and is checked wherever it is used. */
export function dependenciesOf({ user, identity }: Login): Dependency[] {
  if (user.name === USERS.bootstrap) return [];
  const message = 'the login has been revoked';
  // Without the identity's name, any change to the User may have removed that identity.
  if (!identity) return [{ kind: User, name: user.name, message, survives: () => false }];
  const [provider] = identity.split(':');
  return [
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
      survives: (version) => version.user.uid === user.uid && version.user.name === user.name,
    }),
    dependency({
      kind: OAuthConfig,
      name: OAUTH_CONFIG_NAME,
      message,
      survives: ({ spec }) => spec.identityProviders?.some(({ name }) => name === provider) ?? false,
    }),
  ];
}
