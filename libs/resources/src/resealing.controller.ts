import { Controller, type Type } from '@nestjs/common';
import type { Owner } from '@postern/api';
import { resealValues, type RequestOf } from '@postern/contracts';
import { Database, reseal, SealingKeys } from '@postern/event-store';
import { Answers } from '@postern/runtime';

/** Only an owner can reach its sealed values, so each does its own part of a key rotation. */
export function resealingControllerOf(owner: Owner): Type {
  @Controller()
  class ResealingController {
    constructor(
      private readonly database: Database,
      private readonly keys: SealingKeys,
    ) {}

    @Answers(resealValues(owner))
    answer({ dryRun }: RequestOf<ReturnType<typeof resealValues>>) {
      return reseal(this.database, this.keys, { dryRun });
    }
  }
  return ResealingController;
}
