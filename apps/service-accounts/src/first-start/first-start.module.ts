import { Module } from '@nestjs/common';
import { FirstStartReconciler } from './first-start.reconciler.js';

@Module({ providers: [FirstStartReconciler] })
export class FirstStartModule {}
