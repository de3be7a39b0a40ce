import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { RbacModule } from '../rbac/rbac.module.js';
import { AccessRequestsHandlers } from './access-requests.handlers.js';
import { OldRequestsCleanup } from './old-requests.reconciler.js';

@Module({ imports: [QueriesModule, RbacModule], providers: [AccessRequestsHandlers, OldRequestsCleanup] })
export class AccessRequestsModule {}
