import { Module } from '@nestjs/common';
import { Database } from '@postern/database';
import { EventStore } from '@postern/event-store';
import { Logger } from '@postern/runtime';
import { pauseRestored } from './pause-restored.js';

/** A factory, because Nest awaits every factory before it runs the lifecycle hooks that start the service's work. */
@Module({
  providers: [
    {
      provide: Symbol('pause after a restore'),
      inject: [EventStore, Database, Logger],
      useFactory: pauseRestored,
    },
  ],
})
export class RestoreModule {}
