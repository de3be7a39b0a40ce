import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { PipelineModule } from '../pipeline/pipeline.module.js';
import { BodyParser } from './body-parser.js';
import { DecoderPool } from './decoder-pool.js';
import { NonResourceHandler } from './non-resource-handler.js';
import { StatusFilter } from './status.filter.js';

@Module({
  imports: [PipelineModule],
  providers: [BodyParser, DecoderPool, NonResourceHandler, { provide: APP_FILTER, useClass: StatusFilter }],
  exports: [BodyParser, NonResourceHandler, PipelineModule],
})
export class HttpModule {}
