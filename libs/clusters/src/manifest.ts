/** An object that Postern keeps in a cluster, and the URL of its collection. */
export interface Manifest {
  collection: string;
  object: {
    apiVersion: string;
    kind: string;
    metadata: { name: string; namespace?: string; labels?: Record<string, string> };
    [field: string]: unknown;
  };
}

export const pathOf = (collection: string, { metadata }: { metadata: { name: string } }) =>
  `${collection}/${encodeURIComponent(metadata.name)}`;

export const manifestPath = ({ collection, object }: Manifest) => pathOf(collection, object);
