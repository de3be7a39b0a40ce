import { Injectable } from '@nestjs/common';
import { Cluster, ClusterCheck, notFound } from '@postern/api';
import type { ResourceCommand } from '@postern/contracts';
import { View } from '@postern/event-store';
import { OnPost } from '@postern/resources';
import { HealthChecker } from './health-checker.js';

/** A stored status grows old while this service is down. An answer to a check cannot. */
@Injectable()
export class CheckHandlers {
  constructor(
    private readonly view: View,
    private readonly checker: HealthChecker,
  ) {}

  @OnPost(ClusterCheck)
  async check(request: ClusterCheck, { name = '', dryRun }: ResourceCommand): Promise<ClusterCheck> {
    const cluster = this.view.get(Cluster, name);
    if (!cluster) throw notFound(Cluster, name);
    const health = await this.checker.check(cluster);
    if (!dryRun) await this.checker.record(cluster, health);
    const { ready, reason, message, version = cluster.status?.version } = health;
    const { credentialExpiresAt } = this.view.get(Cluster, name)?.status ?? {};
    return {
      ...request,
      metadata: { name },
      status: { ready, reason, message, version, credentialExpiresAt },
    };
  }
}
