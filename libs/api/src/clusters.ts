import { dnsLabel } from './validation/name-rules.js';
import { ANNOTATIONS } from './well-known.js';

/** Where the gateway serves a connected cluster. */
export const CLUSTERS_PATH = '/clusters';

export const clusterPath = (name: string) => `${CLUSTERS_PATH}/${name}`;

interface Annotated {
  metadata: { annotations?: Readonly<Record<string, string>> };
}

/** The escalation check runs once for each. */
export const MAX_CLUSTERS_OF_BINDING = 50;

const namesIn = (text: string) => text.split(',', MAX_CLUSTERS_OF_BINDING + 1).map((name) => name.trim());

/** The rule for the value of the annotation that names a binding's clusters. */
export function clusterNames(text: string): string | undefined {
  const names = namesIn(text);
  if (names.length > MAX_CLUSTERS_OF_BINDING) return `must name at most ${MAX_CLUSTERS_OF_BINDING} clusters`;
  return names.some((name) => dnsLabel(name))
    ? 'must be names of clusters with commas between them, such as "east,west"; a binding without this annotation applies everywhere'
    : undefined;
}

/**
 * The only clusters on which a binding applies, sorted. A binding without the annotation applies everywhere, and one
 * with a malformed value applies nowhere.
 */
export function clustersOf({ metadata }: Annotated): string[] | undefined {
  const text = metadata.annotations?.[ANNOTATIONS.clusters];
  if (text === undefined) return undefined;
  return clusterNames(text) ? [] : [...new Set(namesIn(text))].sort();
}
