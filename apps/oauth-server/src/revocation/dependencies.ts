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

/** An object on which a session or a code rests. Deleting it revokes them, whatever comes after. */
export interface Dependency<T extends ApiObject = ApiObject> {
  kind: Kind<T>;
  name: string;
  namespace?: string;
  /** Whether they outlive an update to this version. */
  survives(version: T): boolean;
  /** What a client is told when they do not. */
  refusal: string;
}

export const dependency = <T extends ApiObject>(given: Dependency<T>): Dependency => given;

export interface Login {
  user: LoggedInUser;
  /** The name of the Identity, where it is known. */
  identity?: string;
  /** A position in the log. Only later events can revoke the login. */
  since: number;
}

/** The bootstrap user has none: its UID changes with its Secret, and is checked wherever it is used. */
export function dependenciesOf({ user, identity }: Login): Dependency[] {
  if (user.name === USERS.bootstrap) return [];
  const refusal = 'the login has been revoked';
  // Without the identity's name, any change to the User may have been its removal.
  if (!identity) return [{ kind: User, name: user.name, refusal, survives: () => false }];
  const [provider] = identity.split(':');
  return [
    dependency({
      kind: User,
      name: user.name,
      refusal,
      survives: ({ metadata, identities }) => metadata.uid === user.uid && identities.includes(identity),
    }),
    dependency({
      kind: Identity,
      name: identity,
      refusal,
      survives: (version) => version.user.uid === user.uid && version.user.name === user.name,
    }),
    dependency({
      kind: OAuthConfig,
      name: OAUTH_CONFIG_NAME,
      refusal,
      survives: ({ spec }) => spec.identityProviders?.some(({ name }) => name === provider) ?? false,
    }),
  ];
}
