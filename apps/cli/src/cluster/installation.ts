import { ACCOUNT_PATH } from '@postern/cluster-account';
import { installationOf, manifestPath } from '@postern/clusters';
import { z } from 'zod';
import type { AdminClient } from './admin-client.js';
import type { Owner } from './owner.js';

/** On the account: which Postern has connected the cluster. */
const OWNER = { id: 'postern.io/connected-to-id', url: 'postern.io/connected-to' };

const stored = z.object({
  metadata: z.object({
    annotations: z.record(z.string(), z.string()).default({}),
    ownerReferences: z.array(z.object({ kind: z.string() })).default([]),
  }),
});

type Metadata = z.infer<typeof stored>['metadata'];

/** `cluster remove` leaves the account to the cluster's garbage collector, which may not have run yet. */
const isRemoved = (metadata: Metadata | undefined) =>
  metadata?.ownerReferences.some(({ kind }) => kind === 'ClusterRoleBinding');

/** Postern's account and admission policies in one cluster. */
export class Installation {
  private readonly manifests;

  constructor(
    private readonly admin: AdminClient,
    name: string,
  ) {
    this.manifests = installationOf(name);
  }

  /** `undefined` if the cluster has no account. Its fields are unset after a `cluster add` that was interrupted. */
  async owner(): Promise<Owner | undefined> {
    const metadata = await this.metadataAt(ACCOUNT_PATH);
    if (!metadata || isRemoved(metadata)) return undefined;
    return { id: metadata.annotations[OWNER.id], url: metadata.annotations[OWNER.url] };
  }

  async setOwner({ id, url }: Owner): Promise<void> {
    await this.admin.patch(ACCOUNT_PATH, { metadata: { annotations: { [OWNER.id]: id, [OWNER.url]: url } } });
  }

  async install(): Promise<void> {
    for (const manifest of this.manifests) {
      const path = manifestPath(manifest);
      const isCollected = ['ServiceAccount', 'ClusterRole'].includes(manifest.object.kind);
      if (isCollected && isRemoved(await this.metadataAt(path))) await this.admin.delete(path);
      await this.admin.apply(path, manifest.object);
    }
  }

  /** The account's namespace stays. */
  async uninstall(): Promise<void> {
    for (const manifest of this.manifests.toReversed())
      if (manifest.object.kind !== 'Namespace') await this.admin.delete(manifestPath(manifest));
  }

  private async metadataAt(path: string): Promise<Metadata | undefined> {
    return stored.safeParse(await this.admin.get(path)).data?.metadata;
  }
}
