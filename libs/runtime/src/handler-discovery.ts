import { Injectable } from '@nestjs/common';
import { DiscoveryService, MetadataScanner, Reflector, type ReflectableDecorator } from '@nestjs/core';
import { isJsonObject } from '@postern/api';

/** A decorator that fits only methods of this type. */
export type DecoratorOf<Method> = (target: object, key: string, descriptor: { value?: Method }) => void;

/** Finds what a service's providers declare with decorators. Call it from `onModuleInit`. */
@Injectable()
export class HandlerDiscovery {
  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly reflector: Reflector,
  ) {}

  classesWith<Options>(decorator: ReflectableDecorator<Options>): [Options, object][] {
    return this.providers().flatMap((provider) => this.entry(decorator, provider.constructor, provider));
  }

  /** The methods are bound to their providers. */
  methodsWith<Options>(decorator: ReflectableDecorator<Options>): [Options, unknown][] {
    return this.providers().flatMap((provider) =>
      this.scanner.getAllMethodNames(Reflect.getPrototypeOf(provider)).flatMap((name) => {
        const method = Reflect.get(provider, name) as () => unknown;
        return this.entry(decorator, method, method.bind(provider));
      }),
    );
  }

  private entry<Options, Found>(decorator: ReflectableDecorator<Options>, target: object, found: Found) {
    const options = this.reflector.get<Options | undefined>(decorator.KEY, target as () => unknown);
    return options === undefined ? [] : [[options, found] satisfies [Options, Found]];
  }

  private providers(): object[] {
    return this.discovery
      .getProviders()
      .flatMap(({ instance }) => (isJsonObject(instance) ? [instance] : []));
  }
}
