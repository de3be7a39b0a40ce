import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { UsageModule } from '../usage/usage.module.js';
import { ReportsHandlers } from './reports.handlers.js';

@Module({ imports: [QueriesModule, UsageModule], providers: [ReportsHandlers] })
export class ReportsModule {}
