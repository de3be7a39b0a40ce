import { Cluster, typeMetaOf } from '@postern/api';
import { type ApiClient, ignoring, isApiError, ApiError } from '../client/api-client.js';

const MAX_CONFLICTS = 10;

/** What a command wants stored. Fields of `spec` that it does not name stay, and `undefined` removes one. */
export interface ClusterChange {
  name: string;
  /** Unset for a new Cluster. */
  existing?: Cluster;
  spec: Partial<Cluster['spec']>;
}

const patchOf = (spec: ClusterChange['spec']) =>
  Object.fromEntries(Object.entries<unknown>(spec).map(([field, value]) => [field, value ?? null]));

export async function patchSpec(api: ApiClient, name: string, spec: ClusterChange['spec']): Promise<Cluster> {
  return (await api.send('PATCH', api.pathOf(Cluster, name), { spec: patchOf(spec) })) as Cluster;
}

function send(api: ApiClient, { name, existing, spec }: ClusterChange, fields: object, query = '') {
  const sent = existing
    ? api.send('PATCH', api.pathOf(Cluster, name) + query, { spec: patchOf(spec), ...fields })
    : api.send('POST', api.pathOf(Cluster) + query, {
        ...typeMetaOf(Cluster),
        metadata: { name },
        spec,
        ...fields,
      });
  return sent as Promise<Cluster>;
}

/** Has Postern check the caller and the values before the cluster is touched. It asks for the token last, with 400. */
export async function requireAcceptable(api: ApiClient, change: ClusterChange): Promise<void> {
  await send(api, change, {}, '?dryRun=All').catch(ignoring('BadRequest'));
}

/** Fails with a conflict if someone else has replaced the credential since `existing` was read. */
export async function storeWithToken(api: ApiClient, change: ClusterChange, token: string): Promise<Cluster> {
  const { name, existing } = change;
  if (!existing) return send(api, change, { token });
  for (let conflicts = 0; ; conflicts++) {
    const { metadata, status } = await api.get(Cluster, name);
    if (
      metadata.uid !== existing.metadata.uid ||
      status?.credentialSecret !== existing.status?.credentialSecret
    )
      throw new ApiError(
        409,
        'Conflict',
        `the credential of cluster "${name}" was replaced meanwhile; try again`,
      );
    try {
      return await send(api, change, { token, metadata: { resourceVersion: metadata.resourceVersion } });
    } catch (error) {
      // The service writes the status at any time.
      if (!isApiError(error, 'Conflict') || conflicts === MAX_CONFLICTS) throw error;
    }
  }
}
