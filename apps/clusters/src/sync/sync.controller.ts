import { Controller } from '@nestjs/common';
import { Cluster, Namespace } from '@postern/api';
import { selects } from '@postern/clusters';
import { awaitRoleCopies, namespacesDeleted, type ReplyOf, type RequestOf } from '@postern/contracts';
import { EventStore, View } from '@postern/event-store';
import { MessageHandler } from '@postern/runtime';
import { awaitCopies } from './workers/await-copies.js';
import { ClusterWorkers } from './workers/cluster-workers.js';

@Controller()
export class SyncController {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly workers: ClusterWorkers,
  ) {}

  @MessageHandler(awaitRoleCopies)
  async awaitRoleCopies(
    request: RequestOf<typeof awaitRoleCopies>,
  ): Promise<ReplyOf<typeof awaitRoleCopies>> {
    const { position, cluster, project, groups } = request;
    await this.store.catchUpTo(position);
    const worker = this.workers.of(cluster);
    return worker ? awaitCopies(worker, groups, project) : { ready: [] };
  }

  @MessageHandler(namespacesDeleted)
  async namespacesDeleted({ position, name, uid }: RequestOf<typeof namespacesDeleted>) {
    await this.store.catchUpTo(position);
    const project = await this.store.get(Namespace, name);
    if (project?.metadata.uid !== uid) return { deleted: true };
    const clusters = this.view.list(Cluster).filter((cluster) => selects(cluster, project.metadata));
    const answers = clusters.map(({ metadata }) => this.workers.of(metadata.name)?.hasDeleted(name, uid));
    return { deleted: answers.every(Boolean) };
  }
}
