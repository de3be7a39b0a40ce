import { Controller, Module, type DynamicModule, type Type } from '@nestjs/common';
import type { Owner } from '@postern/api';
import { isReady } from '@postern/contracts';
import type { ConnectionOptions } from 'nats';
import { LOGGER, type Logger } from './logging.js';
import { Answers } from './messaging/answers.js';
import { NatsLink } from './messaging/nats-link.js';
import { NATS_OPTIONS } from './messaging/nats-options.js';
import { Services } from './messaging/services.js';
import { Readiness } from './readiness.js';
import { SETTINGS, type Settings } from '@postern/settings';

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
  class ReadinessController {
    constructor(
      private readonly readiness: Readiness,
      link: NatsLink,
    ) {
      // An owner is reached only over NATS. The gateway decides without it.
      readiness.dependOn('NATS', async () => (await link.connected)?.rtt());
    }

    @Answers(isReady(owner))
    answer() {
      return { ready: this.readiness.unmet().length === 0 };
    }
  }
  return ReadinessController;
}

/** Wraps a service's own module in what every service has. */
@Module({})
export class RuntimeModule {
  static around(service: Type, { name, settings, logger, nats }: Runtime): DynamicModule {
    const providers = [
      { provide: SERVICE_NAME, useValue: name },
      { provide: SETTINGS, useValue: settings },
      { provide: LOGGER, useValue: logger },
      { provide: NATS_OPTIONS, useValue: nats },
      NatsLink,
      Services,
      Readiness,
    ];
    const controllers = name === 'gateway' ? [] : [readinessController(name)];
    return {
      module: RuntimeModule,
      global: true,
      imports: [service],
      controllers,
      providers,
      exports: providers,
    };
  }
}
