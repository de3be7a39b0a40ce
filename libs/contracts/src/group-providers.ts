import { syncsGroups, type IdentityProvider } from '@postern/api';
import type { GroupProvider } from './policy.js';

/** The providers that can put a User with these identities in Groups. One that uses `add` can attach to any User. */
export function groupProvidersOf(
  identities: readonly string[],
  providers: readonly IdentityProvider[],
): GroupProvider[] {
  const own = new Set(identities.map((identity) => identity.split(':')[0]));
  return providers
    .filter(
      (provider) => syncsGroups(provider) && (own.has(provider.name) || provider.mappingMethod === 'add'),
    )
    .map(({ name, groupMapping }) => ({ name, prefix: groupMapping?.prefix ?? '' }));
}
