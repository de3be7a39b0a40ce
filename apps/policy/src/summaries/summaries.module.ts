import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { UsageModule } from '../usage/usage.module.js';
import { SummariesHandlers } from './summaries.handlers.js';

@Module({ imports: [QueriesModule, UsageModule], providers: [SummariesHandlers] })
export class SummariesModule {}
