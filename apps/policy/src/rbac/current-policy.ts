import { Injectable } from '@nestjs/common';
import type { RequestContext } from '@postern/contracts';
import { type Change, type Reads, type TrackedState, View } from '@postern/event-store';
import type { Policy } from '@postern/rbac';
import { POLICY_INDEX } from '@postern/resources';
import { TrackedPolicy } from './tracked-policy.js';
import { Writer } from './writer.js';

/** The index of all roles and bindings, kept in step with the view. */
@Injectable()
export class CurrentPolicy implements TrackedState<TrackedPolicy> {
  constructor(private readonly view: View) {}

  /** For questions. It throws inside a decider. */
  get(): Policy {
    return this.view.index(POLICY_INDEX);
  }

  track(reads: Reads): TrackedPolicy {
    return new TrackedPolicy(this.get(), reads);
  }

  /** The caller's rights, for a decision that is made again if anything that it learns from them changes. */
  writerIn(change: Change, context: RequestContext): Writer {
    const policy = change.read(this);
    return new Writer(policy, context, change.now, policy.budget);
  }
}
