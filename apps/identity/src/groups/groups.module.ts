import { Module } from '@nestjs/common';
import { EscalationModule } from '../escalation/escalation.module.js';
import { GroupsHandlers } from './groups.handlers.js';

@Module({ imports: [EscalationModule], providers: [GroupsHandlers] })
export class GroupsModule {}
