import { Module } from '@nestjs/common';
import { RbacModule } from '../rbac/rbac.module.js';
import { SubscribersHandlers } from './subscribers.handlers.js';
import { SubscribersReconciler } from './subscribers.reconciler.js';

@Module({ imports: [RbacModule], providers: [SubscribersHandlers, SubscribersReconciler] })
export class SubscribersModule {}
