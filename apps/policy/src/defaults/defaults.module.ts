import { Module } from '@nestjs/common';
import { DefaultPolicyReconciler } from './default-policy.reconciler.js';

@Module({ providers: [DefaultPolicyReconciler] })
export class DefaultsModule {}
