// Decides which User an identity logs in as, by the mappingMethod (section 2.1 of the specification).
import { groupName, type Identity, type IdentityProvider, quote, type User, userName } from '@postern/api';

export type ErrorCode = 'mapping_claim_error' | 'mapping_lookup_error';

export type Mapping =
  | { action: 'use' | 'attach'; user: User }
  | { action: 'provision'; name: string }
  | { action: 'refuse'; refusal: ErrorCode; message: string };

export interface Login {
  method: IdentityProvider['mappingMethod'];
  /** The identity as the provider describes it in this login. */
  identity: Identity;
  /** The Identity that an earlier login or an administrator stored. */
  stored?: Identity;
  preferredUsername?: string;
}

type UserNamed = (name: string) => User | undefined;

const MAX_GENERATED = 100;

const refuse = (refusal: ErrorCode, message: string): Mapping => ({
  action: 'refuse',
  refusal,
  message,
});

/** A link is valid only if the Identity and the User name each other. */
export function isLinked(identity: Identity, user: User): boolean {
  return identity.user.uid === user.metadata.uid && user.identities.includes(identity.metadata.name);
}

export function mapIdentity(login: Login, userNamed: UserNamed): Mapping {
  const { method, identity, stored } = login;
  const user = stored?.user.name ? userNamed(stored.user.name) : undefined;
  if (stored && user && isLinked(stored, user)) return { action: 'use', user };

  const userWasDeleted = !!stored?.user.uid && stored.user.uid !== user?.metadata.uid;
  // An administrator who unlinks an identity means to keep it out, so no method links it again.
  if (method === 'lookup' || (stored && !userWasDeleted)) {
    return refuse(
      'mapping_lookup_error',
      `identity ${quote(identity.metadata.name)} is not mapped to a user`,
    );
  }
  return mapFirstLogin(login, userNamed);
}

function mapFirstLogin({ method, identity, preferredUsername }: Login, userNamed: UserNamed): Mapping {
  const preferred = preferredUsername ?? identity.providerUserName;
  // Unlike an encoded id, a preferred name may have no colon: that rules out `system:` and `kube:admin`.
  const rule = preferredUsername === undefined ? userName : groupName;

  for (const name of method === 'generate' ? numbered(preferred) : [preferred]) {
    const problem = rule(name);
    if (problem) return refuse('mapping_claim_error', `${quote(name)} cannot be a user name: it ${problem}`);
    const user = userNamed(name);
    if (!user) return { action: 'provision', name };
    if (method === 'add' || isFreeFor(identity, user)) return { action: 'attach', user };
  }
  return refuse('mapping_claim_error', `user ${quote(preferred)} belongs to another identity`);
}

function isFreeFor(identity: Identity, { identities }: User): boolean {
  return identities.length === 0 || identities.includes(identity.metadata.name);
}

/** ana, ana2, ana3 and so on. */
function numbered(name: string): string[] {
  return Array.from({ length: MAX_GENERATED }, (_, index) => (index === 0 ? name : `${name}${index + 1}`));
}

/** Adds the identity to the User. The first identity also supplies the User's full name. */
export function withIdentity(user: User, identity: Identity): User {
  const { name } = identity.metadata;
  if (user.identities.includes(name)) return user;
  const fullName = user.fullName ?? (user.identities.length === 0 ? identity.extra?.name : undefined);
  return { ...user, ...(fullName && { fullName }), identities: [...user.identities, name] };
}

export function withoutIdentity(user: User, identity: Identity): User {
  return { ...user, identities: user.identities.filter((name) => name !== identity.metadata.name) };
}
