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
