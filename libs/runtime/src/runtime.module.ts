import { Controller, Module, type DynamicModule, type OnModuleInit, type Type } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import type { Owner } from '@postern/api';
import { isReady } from '@postern/contracts';
import type { ConnectionOptions } from 'nats';
import { HandlerDiscovery } from './handler-discovery.js';
import { Logger } from './logging.js';
import { MessageHandler } from './messaging/message-handler.js';
import { EventConnection } from './messaging/event-connection.js';
import { NATS_OPTIONS } from './messaging/nats-options.js';
import { RpcClient } from './messaging/rpc-client.js';
import { Readiness } from './readiness.js';
import { Settings } from '@postern/settings';

export type ServiceName = Owner | 'gateway';

/** The injection token of the {@link ServiceName}. */
export const SERVICE_NAME = Symbol('service name');

interface Runtime {
  name: ServiceName;
  settings: Settings;
  logger: Logger;
  nats: ConnectionOptions;
}

function readinessController(owner: Owner): Type {
  @Controller()
  class ReadinessController implements OnModuleInit {
    constructor(
      private readonly readiness: Readiness,
      private readonly nats: EventConnection,
    ) {}

    onModuleInit(): void {
      // An owner is reached only over NATS. The gateway decides without it.
      this.readiness.dependOn('NATS', async () => (await this.nats.connected)?.rtt());
    }

    @MessageHandler(isReady(owner))
    reply() {
      return { ready: this.readiness.unmet().length === 0 };
    }
  }
  return ReadinessController;
}

/** The root module: a service's own module, and the providers that every service has. */
@Module({})
export class RuntimeModule {
  static forService(service: Type, { name, settings, logger, nats }: Runtime): DynamicModule {
    const providers = [
      { provide: SERVICE_NAME, useValue: name },
      { provide: Settings, useValue: settings },
      { provide: Logger, useValue: logger },
      { provide: NATS_OPTIONS, useValue: nats },
      EventConnection,
      RpcClient,
      Readiness,
      HandlerDiscovery,
    ];
    const controllers = name === 'gateway' ? [] : [readinessController(name)];
    return {
      module: RuntimeModule,
      global: true,
      imports: [DiscoveryModule, service],
      controllers,
      providers,
      exports: providers,
    };
  }
}
