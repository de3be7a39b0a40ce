import { Module } from '@nestjs/common';
import { StorageModule } from '../../storage/storage.module.js';
import { Forwarder } from './forwarder.js';

@Module({ imports: [StorageModule], providers: [Forwarder], exports: [Forwarder] })
export class WritesModule {}
