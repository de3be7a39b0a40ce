import { Module } from '@nestjs/common';
import { EscalationModule } from '../escalation/escalation.module.js';
import { UserIdentityMappingsHandlers } from './user-identity-mappings.handlers.js';
import { UsersHandlers } from './users.handlers.js';

@Module({ imports: [EscalationModule], providers: [UserIdentityMappingsHandlers, UsersHandlers] })
export class UsersModule {}
