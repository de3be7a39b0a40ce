import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';

@Module({ imports: [EventStoreModule.register()] })
export class GatewayModule {}
