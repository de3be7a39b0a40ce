import { Injectable } from '@nestjs/common';
import { OWNERS, Resealing } from '@postern/api';
import { resealValues } from '@postern/contracts';
import { Resources } from '@postern/resources';
import { Services } from '@postern/runtime';

const sum = (numbers: number[]) => numbers.reduce((total, each) => total + each, 0);

/** Has every owner move its sealed values to the current sealing key. */
@Injectable()
export class Resealings {
  constructor(resources: Resources, services: Services) {
    resources.answer(Resealing, async (resealing, { context: { requestId, position }, dryRun }) => {
      const replies = await Promise.all(
        OWNERS.map((owner) => services.ask(resealValues(owner), { requestId, position, dryRun })),
      );
      const status = {
        keyIDs: [...new Set(replies.map(({ keyId }) => keyId))],
        resealed: sum(replies.map(({ resealed }) => resealed)),
        remaining: sum(replies.map(({ remaining }) => remaining)),
      };
      return { ...resealing, status };
    });
  }
}
