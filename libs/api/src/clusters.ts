import { ANNOTATIONS } from './well-known.js';

/** Where the gateway serves a connected cluster. */
export const CLUSTERS_PATH = '/clusters';

export const clusterPath = (name: string) => `${CLUSTERS_PATH}/${name}`;

interface Annotated {
  metadata: { annotations?: Readonly<Record<string, string>> };
}

/** The only clusters on which a binding applies. A binding without the annotation applies everywhere. */
export function clustersOf({ metadata }: Annotated): string[] | undefined {
  return metadata.annotations?.[ANNOTATIONS.clusters]?.split(',').map((name) => name.trim());
}
