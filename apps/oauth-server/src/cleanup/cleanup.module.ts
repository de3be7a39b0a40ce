import { Module } from '@nestjs/common';
import { TokensModule } from '../tokens/tokens.module.js';
import { ExpiringTablesReconciler } from './expiring-tables.reconciler.js';
import { TokensReconciler } from './tokens.reconciler.js';

@Module({ imports: [TokensModule], providers: [ExpiringTablesReconciler, TokensReconciler] })
export class CleanupModule {}
