import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { GrantableRolesHandlers } from './grantable-roles.handlers.js';

@Module({ imports: [QueriesModule], providers: [GrantableRolesHandlers] })
export class GrantableRolesModule {}
