import { Module } from '@nestjs/common';
import { ClusterRole, ClusterRoleBinding, Namespace, Role, RoleBinding, type Kind } from '@postern/api';
import { EventStoreModule } from '@postern/event-store';
import { Resources, ResourcesModule } from '@postern/resources';

@Module({ imports: [EventStoreModule.register(), ResourcesModule.of('policy')] })
export class PolicyModule {
  constructor(resources: Resources) {
    for (const kind of [ClusterRole, ClusterRoleBinding, Namespace, Role, RoleBinding] as Kind[])
      resources.own(kind);
  }
}
