import { Module } from '@nestjs/common';
import { WatchesModule } from '../../dispatch/watches/watches.module.js';
import { HttpModule } from '../http/http.module.js';
import { ApiRoute } from './api-route.js';
import { WatchRoute } from './watch-route.js';

@Module({ imports: [HttpModule, WatchesModule], providers: [ApiRoute, WatchRoute], exports: [ApiRoute] })
export class RestModule {}
