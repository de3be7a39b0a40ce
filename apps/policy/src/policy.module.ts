import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ResourcesModule } from '@postern/resources';
import { Defaults } from './defaults/defaults.js';
import { Explanations } from './explanations/explanations.js';
import { Histories } from './history/histories.js';
import { ProjectWrites } from './projects/project-writes.js';
import { ProjectRemoval } from './projects/removal.js';
import { ProjectUpkeep } from './projects/upkeep.js';
import { Questions } from './questions/questions.js';
import { ConferringController } from './rbac/conferring.controller.js';
import { CurrentPolicy } from './rbac/current-policy.js';
import { ExpiredBindings } from './rbac/expired-bindings.js';
import { RbacWrites } from './rbac/rbac-writes.js';
import { Reviews } from './reviews/reviews.js';
import { STORAGE } from './storage.js';
import { Deliveries } from './subscribers/deliveries.js';
import { SubscriberWrites } from './subscribers/subscriber-writes.js';
import { WhatIf } from './what-if/what-if.js';

@Module({
  imports: [EventStoreModule.register(STORAGE), ResourcesModule.of('policy')],
  controllers: [ConferringController],
  providers: [
    CurrentPolicy,
    Defaults,
    RbacWrites,
    ExpiredBindings,
    ProjectWrites,
    ProjectUpkeep,
    ProjectRemoval,
    Reviews,
    Deliveries,
    SubscriberWrites,
    Questions,
    Explanations,
    Histories,
    WhatIf,
  ],
})
export class PolicyModule {
  static readonly storage = STORAGE;
}
