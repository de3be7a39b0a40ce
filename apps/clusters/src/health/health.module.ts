import { Module } from '@nestjs/common';
import { ConnectionModule } from '../connection/connection.module.js';
import { CredentialsModule } from '../credentials/credentials.module.js';
import { CheckHandlers } from './check.handlers.js';
import { HealthChecker } from './health-checker.js';
import { HealthReconciler } from './health.reconciler.js';

@Module({
  imports: [ConnectionModule, CredentialsModule],
  providers: [HealthChecker, HealthReconciler, CheckHandlers],
})
export class HealthModule {}
