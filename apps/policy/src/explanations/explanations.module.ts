import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { ExplanationsHandlers } from './explanations.handlers.js';

@Module({ imports: [QueriesModule], providers: [ExplanationsHandlers] })
export class ExplanationsModule {}
