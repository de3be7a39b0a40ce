import { Module } from '@nestjs/common';
import { ClaimableNames } from './claimable-names.js';
import { EscalationCheck } from './escalation-check.js';

@Module({ providers: [ClaimableNames, EscalationCheck], exports: [ClaimableNames, EscalationCheck] })
export class EscalationModule {}
