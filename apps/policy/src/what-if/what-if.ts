import { Injectable } from '@nestjs/common';
import { WhatIfReview } from '@postern/api';
import { View } from '@postern/event-store';
import { Resources } from '@postern/resources';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { preview } from './preview.js';

@Injectable()
export class WhatIf {
  constructor(view: View, policy: CurrentPolicy, resources: Resources) {
    resources.answer(WhatIfReview, ({ spec, ...review }, { context }) => ({
      ...review,
      // The manifests are not sent back: they may be large, and hold a Secret.
      spec: { namespace: spec.namespace },
      status: preview(view, policy.get(), context.user, spec, Date.now()),
    }));
  }
}
