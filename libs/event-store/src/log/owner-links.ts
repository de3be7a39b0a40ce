import type { ApiObject } from '@postern/api';
import type { OwnerLink } from '@postern/contracts';

// They are a field of the event and not of its object, so no client and no replica of version 0.1 sees or sets them.
const links = new WeakMap<ApiObject, readonly OwnerLink[]>();

export function recordOwnerLinks(object: ApiObject, owners: readonly OwnerLink[] = []): void {
  if (owners.length > 0) links.set(object, owners);
  else links.delete(object);
}

/** The owner references of a stored object that take effect. A copy of the object has none. */
export const ownerLinksOf = (object: ApiObject): readonly OwnerLink[] => links.get(object) ?? [];
