import { Module } from '@nestjs/common';
import { SecretsModule } from '../secrets/secrets.module.js';
import { AccountHandlers } from './account.handlers.js';
import { AccountReconciler } from './account.reconciler.js';

@Module({ imports: [SecretsModule], providers: [AccountHandlers, AccountReconciler] })
export class AccountsModule {}
