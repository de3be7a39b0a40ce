import type { Cluster } from '@postern/api';

/** The Postern that has connected a cluster. */
export interface Owner {
  id?: string;
  url?: string;
}

/**
 * A restored copy has the id of its original, and the Cluster is paused there, or absent. Only its address tells it
 * apart. A Postern that manages the cluster now may be called by any of its addresses.
 */
export function isAnother(owner: Owner, self: Owner, existing: Cluster | undefined): boolean {
  if (owner.id === undefined) return false;
  const isManaging = !!existing && !existing.spec.paused;
  return owner.id !== self.id || (owner.url !== self.url && !isManaging);
}
