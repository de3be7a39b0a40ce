import { Module } from '@nestjs/common';
import { RbacModule } from '../rbac/rbac.module.js';
import { DeletionCheckController } from './deletion-check.controller.js';
import { EscalationCheckController } from './escalation-check.controller.js';
import { ExpiredBindingsCleanup } from './expired-bindings.reconciler.js';
import { RolesAndBindingsHandlers } from './roles-and-bindings.handlers.js';

@Module({
  imports: [RbacModule],
  controllers: [DeletionCheckController, EscalationCheckController],
  providers: [RolesAndBindingsHandlers, ExpiredBindingsCleanup],
})
export class RolesAndBindingsModule {}
