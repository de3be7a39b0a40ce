import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { RbacModule } from '../rbac/rbac.module.js';
import { BindingsForClustersController } from './bindings-for-clusters.controller.js';
import { DeletionCheckController } from './deletion-check.controller.js';
import { EscalationCheckController } from './escalation-check.controller.js';
import { ExpiredBindingsCleanup } from './expired-bindings.reconciler.js';
import { NameHoldingsController } from './name-holdings.controller.js';
import { RolesAndBindingsHandlers } from './roles-and-bindings.handlers.js';

@Module({
  imports: [QueriesModule, RbacModule],
  controllers: [
    BindingsForClustersController,
    DeletionCheckController,
    EscalationCheckController,
    NameHoldingsController,
  ],
  providers: [RolesAndBindingsHandlers, ExpiredBindingsCleanup],
})
export class RolesAndBindingsModule {}
