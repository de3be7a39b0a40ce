import { Module } from '@nestjs/common';
import { GrantUsage } from './grant-usage.js';
import { OldUsesReconciler } from './old-uses.reconciler.js';
import { UsageController } from './usage.controller.js';

@Module({
  controllers: [UsageController],
  providers: [GrantUsage, OldUsesReconciler],
  exports: [GrantUsage],
})
export class UsageModule {}
