import { Module } from '@nestjs/common';
import { DisabledUsersController } from './disabled-users.controller.js';
import { DisabledUsersReconciler } from './disabled-users.reconciler.js';
import { Revocations } from './revocations.js';
import { UserLogins } from './user-logins.js';

@Module({
  controllers: [DisabledUsersController],
  providers: [DisabledUsersReconciler, Revocations, UserLogins],
  exports: [Revocations],
})
export class RevocationModule {}
