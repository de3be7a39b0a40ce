import { Module } from '@nestjs/common';
import { CurrentPolicy } from './current-policy.js';

@Module({ providers: [CurrentPolicy], exports: [CurrentPolicy] })
export class RbacModule {}
