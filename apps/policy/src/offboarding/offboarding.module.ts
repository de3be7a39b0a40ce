import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { RbacModule } from '../rbac/rbac.module.js';
import { DisabledUsersHandlers } from './disabled-users.handlers.js';
import { DisablingCheck } from './disabling-check.js';
import { FollowUps } from './follow-ups.js';
import { LockOut } from './lock-out.js';
import { LoginRevoker } from './login-revoker.js';
import { OffboardingHandlers } from './offboarding.handlers.js';
import { OldReplicas } from './old-replicas.js';
import { PastMentions } from './past-mentions.js';
import { Removals } from './removals.js';
import { StepWriter } from './step-writer.js';

@Module({
  imports: [QueriesModule, RbacModule],
  providers: [
    DisabledUsersHandlers,
    DisablingCheck,
    FollowUps,
    LockOut,
    LoginRevoker,
    OffboardingHandlers,
    OldReplicas,
    PastMentions,
    Removals,
    StepWriter,
  ],
})
export class OffboardingModule {}
