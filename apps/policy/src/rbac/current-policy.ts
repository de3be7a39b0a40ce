import { Injectable } from '@nestjs/common';
import type { RequestContext } from '@postern/contracts';
import { POLICY_INDEX } from '@postern/decision-index';
import { type UnitOfWork, type Reads, type TrackedState, View } from '@postern/event-store';
import type { Policy } from '@postern/rbac';
import { TrackedPolicy } from './tracked-policy.js';
import { Writer } from './writer.js';

/** The decision index of all roles and bindings, at the view's position. */
@Injectable()
export class CurrentPolicy implements TrackedState<TrackedPolicy> {
  constructor(private readonly view: View) {}

  /** For reads outside a decider. Inside one it throws: use `writerIn` there. */
  get(): Policy {
    return this.view.index(POLICY_INDEX);
  }

  track(reads: Reads): TrackedPolicy {
    return new TrackedPolicy(this.get(), reads);
  }

  /** The caller's rights inside a decider, which runs again if any role or binding that it read changes. */
  writerIn(uow: UnitOfWork, context: RequestContext): Writer {
    const policy = uow.read(this);
    return new Writer(policy, context, uow.now, policy.budget);
  }
}
