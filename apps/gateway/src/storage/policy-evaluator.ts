import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { UserInfo } from '@postern/api';
import type { PosternEvent } from '@postern/contracts';
import { POLICY_INDEX } from '@postern/decision-index';
import { View } from '@postern/event-store';
import { authorize, type Attributes, type Decision, type Policy } from '@postern/rbac';
import { UsageRecorder } from './usage-recorder.js';

/** Whether the event changes a role, a binding or who is disabled. */
export const isPolicyChange = ({ data }: PosternEvent) =>
  POLICY_INDEX.kinds.some(({ kind }) => kind === data.object.kind);

/** Queries the decision index. It enforces nothing: the Authorizer does. Pass the read barrier first. */
@Injectable()
export class PolicyEvaluator implements OnModuleInit {
  /** Totals for the metrics. They are plain numbers, because every request adds to them. */
  readonly decisions = { allowed: 0, denied: 0 };
  /** Increases whenever the policy changes. */
  version = 0;

  constructor(
    private readonly view: View,
    private readonly usage: UsageRecorder,
  ) {}

  onModuleInit(): void {
    this.view.subscribe({
      applied: (events) => events.some(isPolicyChange) && this.version++,
      replaced: () => this.version++,
    });
  }

  policy(): Policy {
    return this.view.index(POLICY_INDEX);
  }

  /** With a cluster, the grants that name it apply too. The grant that allows counts as used. */
  decide(user: UserInfo, attributes: Attributes, cluster?: string): Decision {
    const now = Date.now();
    const decision = this.evaluate(user, attributes, cluster, now);
    if (decision.because === 'grant') this.usage.record(decision.grant, user.name, now);
    return decision;
  }

  /** As `decide`, for a question that is no use of a grant. */
  evaluate(user: UserInfo, attributes: Attributes, cluster?: string, now = Date.now()): Decision {
    const decision = authorize(this.policy().on(cluster), user, attributes, now);
    this.decisions[decision.allowed ? 'allowed' : 'denied']++;
    return decision;
  }
}
