import { Module } from '@nestjs/common';
import { StorageModule } from '../../storage/storage.module.js';
import { ReadsModule } from '../reads/reads.module.js';
import { ChangeFeed } from './change-feed.js';
import { TransitionCache } from './transition-cache.js';
import { WatchEncoder } from './watch-encoder.js';
import { Watches } from './watches.js';

@Module({
  imports: [ReadsModule, StorageModule],
  providers: [ChangeFeed, TransitionCache, WatchEncoder, Watches],
  exports: [ChangeFeed, Watches],
})
export class WatchesModule {}
