import { Module } from '@nestjs/common';
import { EventStoreModule } from '@postern/event-store';
import { ReconcilersModule } from '@postern/reconcilers';
import { ResourcesModule } from '@postern/resources';
import { AccessRequestsModule } from './access-requests/access-requests.module.js';
import { AuditModule } from './audit/audit.module.js';
import { DefaultsModule } from './defaults/defaults.module.js';
import { ExplanationsModule } from './explanations/explanations.module.js';
import { GrantableRolesModule } from './grantable-roles/grantable-roles.module.js';
import { HistoryModule } from './history/history.module.js';
import { OffboardingModule } from './offboarding/offboarding.module.js';
import { ProjectsModule } from './projects/projects.module.js';
import { ReportsModule } from './reports/reports.module.js';
import { ReviewsModule } from './reviews/reviews.module.js';
import { RolesAndBindingsModule } from './roles-and-bindings/roles-and-bindings.module.js';
import { STORAGE } from './storage.js';
import { SubscribersModule } from './subscribers/subscribers.module.js';
import { SummariesModule } from './summaries/summaries.module.js';
import { UsageModule } from './usage/usage.module.js';
import { WhatIfModule } from './what-if/what-if.module.js';

@Module({
  imports: [
    EventStoreModule.register(STORAGE),
    ResourcesModule.of('policy'),
    ReconcilersModule,
    DefaultsModule,
    RolesAndBindingsModule,
    ProjectsModule,
    ReviewsModule,
    SubscribersModule,
    AccessRequestsModule,
    ExplanationsModule,
    SummariesModule,
    HistoryModule,
    ReportsModule,
    AuditModule,
    OffboardingModule,
    GrantableRolesModule,
    WhatIfModule,
    UsageModule,
  ],
})
export class PolicyModule {
  static readonly storage = STORAGE;
}
