import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { HistoryHandlers } from './history.handlers.js';

@Module({ imports: [QueriesModule], providers: [HistoryHandlers] })
export class HistoryModule {}
