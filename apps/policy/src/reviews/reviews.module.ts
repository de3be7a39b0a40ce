import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { ReviewsHandlers } from './reviews.handlers.js';

@Module({ imports: [QueriesModule], providers: [ReviewsHandlers] })
export class ReviewsModule {}
