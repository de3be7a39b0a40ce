import { Module } from '@nestjs/common';
import { EventStoreModule, LogReplay } from '@postern/event-store';
import { PolicyEvaluator } from './policy-evaluator.js';
import { ProjectUsage } from './project-usage.js';
import { STORAGE } from './tables.js';
import { UsageRecorder } from './usage-recorder.js';

@Module({
  imports: [EventStoreModule.register(STORAGE)],
  providers: [LogReplay, PolicyEvaluator, ProjectUsage, UsageRecorder],
  exports: [LogReplay, PolicyEvaluator, ProjectUsage, UsageRecorder],
})
export class StorageModule {}
