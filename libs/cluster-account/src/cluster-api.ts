/** A cluster's API, as the `postern` command or the `clusters` service reaches it. An error response is thrown. */
export interface ClusterApi {
  /** `undefined` if there is no such object. */
  get(path: string): Promise<unknown>;
  create(collection: string, body: object): Promise<unknown>;
  /** An object that is already gone is no error. */
  delete(path: string): Promise<unknown>;
}

/** The server answered, but Postern cannot use it. */
export class UnsuitableCluster extends Error {}
