import { Module } from '@nestjs/common';
import { StorageModule } from '../../storage/storage.module.js';
import { DependentsWaiter } from './dependents-waiter.js';
import { Forwarder } from './forwarder.js';

@Module({ imports: [StorageModule], providers: [DependentsWaiter, Forwarder], exports: [Forwarder] })
export class WritesModule {}
