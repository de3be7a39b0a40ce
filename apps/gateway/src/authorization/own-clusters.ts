import { Injectable } from '@nestjs/common';
import { Cluster, clusterPath, type SelfSubjectClustersReview } from '@postern/api';
import { View } from '@postern/event-store';
import { readText } from '@postern/files';
import { timeSlices } from '@postern/flow-control';
import { Settings } from '@postern/settings';
import type { Call } from '../request/call.js';
import { ClusterAuthorizer } from './cluster-authorizer.js';

type Status = NonNullable<SelfSubjectClustersReview['status']>;

/** Answers a SelfSubjectClustersReview. */
@Injectable()
export class OwnClusters {
  constructor(
    private readonly view: View,
    private readonly authorizer: ClusterAuthorizer,
    private readonly settings: Settings,
  ) {}

  async statusFor({ caller, share }: Call): Promise<Status> {
    const names = [];
    for (const cluster of this.view.list(Cluster)) {
      // For a cluster where the caller has nothing, each of their projects is looked at.
      if (timeSlices.isOver()) await timeSlices.next(share);
      if (this.authorizer.hasGrantOn(caller.user, cluster)) names.push(cluster.metadata.name);
    }
    const clusters = names.sort().map((name) => ({ name, url: this.settings.publicUrl + clusterPath(name) }));
    return { clusters, certificateAuthority: await this.ownAuthority() };
  }

  /** Behind a proxy, clients see the proxy's certificate. */
  private async ownAuthority(): Promise<string | undefined> {
    const { tlsFiles, trustedProxies, files } = this.settings;
    return tlsFiles || trustedProxies?.length ? undefined : readText(files.caCertificate);
  }
}
