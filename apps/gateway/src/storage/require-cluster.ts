import { Cluster, notFound } from '@postern/api';
import type { View } from '@postern/event-store';

/** Pass the read barrier first. */
export function requireCluster(view: View, name: string): Cluster {
  const cluster = view.get(Cluster, name);
  if (!cluster) throw notFound(Cluster, name);
  return cluster;
}
