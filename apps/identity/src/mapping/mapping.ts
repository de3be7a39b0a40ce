// Which User an identity logs in as: section 2.1 of the specification.
import { groupName, type Identity, type IdentityProvider, quote, type User, userName } from '@postern/api';

export type Refusal = 'mapping_claim_error' | 'mapping_lookup_error';

export type Mapping =
  | { action: 'use' | 'attach'; user: User }
  | { action: 'provision'; name: string }
  | { action: 'refuse'; refusal: Refusal; message: string };

export interface Login {
  method: IdentityProvider['mappingMethod'];
  /** As the provider describes it now. */
  identity: Identity;
  /** As it is stored, after an earlier login or by an administrator. */
  stored?: Identity;
  preferredUsername?: string;
}

type UserNamed = (name: string) => User | undefined;

const MAX_GENERATED = 100;

const refuse = (refusal: Refusal, message: string): Mapping => ({ action: 'refuse', refusal, message });

/** A link counts only if both sides state it. */
export function isLinked(identity: Identity, user: User): boolean {
  return identity.user.uid === user.metadata.uid && user.identities.includes(identity.metadata.name);
}

export function map(login: Login, userNamed: UserNamed): Mapping {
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
  return mapAnew(login, userNamed);
}

function mapAnew({ method, identity, preferredUsername }: Login, userNamed: UserNamed): Mapping {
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

/** The User with the identity among its own. The first identity also names the person. */
export function withIdentity(user: User, identity: Identity): User {
  const { name } = identity.metadata;
  if (user.identities.includes(name)) return user;
  const fullName = user.fullName ?? (user.identities.length === 0 ? identity.extra?.name : undefined);
  return { ...user, ...(fullName && { fullName }), identities: [...user.identities, name] };
}

export function withoutIdentity(user: User, identity: Identity): User {
  return { ...user, identities: user.identities.filter((name) => name !== identity.metadata.name) };
}

export function withUser(identity: Identity, { metadata: { name, uid } }: User): Identity {
  return { ...identity, user: { name, uid } };
}
