import { Injectable } from '@nestjs/common';
import { WhatIfReview } from '@postern/api';
import { Resources } from '@postern/resources';
import { Questions } from '../questions/questions.js';
import { preview } from './preview.js';

@Injectable()
export class WhatIf {
  constructor(questions: Questions, resources: Resources) {
    resources.answer(WhatIfReview, async ({ spec, ...review }, { context: caller }) => ({
      ...review,
      // The manifests are not sent back: they may be large, and hold a Secret.
      spec: { namespace: spec.namespace },
      status: await questions.answer(WhatIfReview, caller.user, (context) => preview(context, caller, spec)),
    }));
  }
}
