import { Injectable, Module } from '@nestjs/common';
import { DiscoveryModule, NestFactory } from '@nestjs/core';
import { ConfigMap, Group, kindId, SelfSubjectReview, User } from '@postern/api';
import { EventStore } from '@postern/event-store';
import { HandlerDiscovery } from '@postern/runtime';
import { OnPost, OnSave, OnVerb } from './handlers.js';
import { RequestDecider } from './request-decider.js';
import { Resources } from './resources.js';

/** Starts a service whose one feature has these providers, and returns a way to send it commands. */
async function serviceWith(...providers) {
  @Module({ providers })
  class FeatureModule {}

  @Module({
    imports: [DiscoveryModule, FeatureModule],
    providers: [
      HandlerDiscovery,
      Resources,
      { provide: EventStore, useValue: { catchUpTo: async () => undefined } },
      { provide: RequestDecider, useValue: {} },
    ],
  })
  class RootModule {}

  const app = await NestFactory.createApplicationContext(RootModule, { logger: false, abortOnError: false });
  return (verb, kind, body?) =>
    app.get(Resources).run({ context: { position: 0 }, kind: kindId(kind), verb, body });
}

@Injectable()
class Handlers {
  private readonly name = 'ana';

  @OnVerb(User, 'update')
  @OnVerb(Group, 'delete')
  echo({ verb }) {
    return { code: 200, body: { verb, by: this.name } };
  }

  @OnPost(SelfSubjectReview)
  review({ kind }) {
    return { kind };
  }
}

it('routes a command to the method that declares its kind and verb, however many it declares', async () => {
  const run = await serviceWith(Handlers);
  expect(await run('update', User)).toEqual({ code: 200, body: { verb: 'update', by: 'ana' } });
  expect(await run('delete', Group)).toEqual({ code: 200, body: { verb: 'delete', by: 'ana' } });
  expect(await run('create', SelfSubjectReview, {})).toEqual({
    code: 201,
    body: { kind: 'SelfSubjectReview' },
    warnings: [],
  });
});

it.each([
  ['create', ConfigMap],
  ['delete', User],
  ['update', SelfSubjectReview],
])('refuses a write that no provider declares: %s %#', async (verb, kind) => {
  const run = await serviceWith(Handlers);
  await expect(run(verb, kind, {})).rejects.toMatchObject({
    reason: 'MethodNotAllowed',
    message: `${kind.plural} do not support ${verb}`,
  });
});

it('does not start if two methods declare the same hook', async () => {
  @Injectable()
  class Twice {
    @OnSave(Group)
    check() {
      throw new Error('denied');
    }

    @OnSave(User, Group)
    save({ object }, uow) {
      uow.put(Group, object);
    }
  }
  await expect(serviceWith(Twice)).rejects.toThrow('Group has two "save" handlers');
});
