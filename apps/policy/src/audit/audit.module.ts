import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { AuditStore } from './audit-store.js';
import { AuditController } from './audit.controller.js';
import { AuditHandlers } from './audit.handlers.js';

@Module({ imports: [QueriesModule], controllers: [AuditController], providers: [AuditHandlers, AuditStore] })
export class AuditModule {}
