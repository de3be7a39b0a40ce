import { Module } from '@nestjs/common';
import { QueriesModule } from '../queries/queries.module.js';
import { WhatIfHandlers } from './what-if.handlers.js';

@Module({ imports: [QueriesModule], providers: [WhatIfHandlers] })
export class WhatIfModule {}
