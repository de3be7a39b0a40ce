import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module.js';
import { MetricsController } from './metrics.controller.js';
import { Metrics } from './metrics.js';

@Module({ imports: [HttpModule], controllers: [MetricsController], providers: [Metrics] })
export class MetricsModule {}
