import { Injectable } from '@nestjs/common';
import { ClusterRole, ClusterRoleBinding, Role, RoleBinding, type StatusError } from '@postern/api';
import type { Change } from '@postern/event-store';
import { type Hooks, Resources, type Write } from '@postern/resources';
import { reaggregate, withAggregatedRules } from './aggregation.js';
import { CurrentPolicy, relyOn } from './current-policy.js';
import { type AnyBinding, type RbacObject, bindingKindIn } from './kinds.js';
import { whyNotTouch, whyNotWrite } from './write-rules.js';

function refuseIf(refusal: StatusError | undefined): void {
  if (refusal) throw refusal;
}

/** The one write path of roles and bindings, in both of their API groups. */
@Injectable()
export class RbacWrites {
  constructor(
    private readonly policy: CurrentPolicy,
    resources: Resources,
  ) {
    const bindings: Hooks<AnyBinding> = {
      save: (write, change) => {
        relyOn(change, write.object);
        this.check(write, change);
        change.put(bindingKindIn(write.object.metadata.namespace), write.object);
      },
      remove: ({ context, object }, change) => {
        refuseIf(whyNotTouch(policy.writerIn(change, context.user), 'delete', object));
        change.delete(bindingKindIn(object.metadata.namespace), object);
      },
    };
    resources.own(RoleBinding, bindings);
    resources.own(ClusterRoleBinding, bindings);

    resources.own(Role, {
      save: (write, change) => {
        this.check(write, change);
        change.put(Role, write.object);
      },
    });
    resources.own(ClusterRole, {
      save: (write, change) => {
        const object = withAggregatedRules(change, write.object);
        this.check({ ...write, object }, change);
        change.put(ClusterRole, object);
        reaggregate(change);
      },
      remove: ({ object }, change) => {
        change.delete(ClusterRole, object);
        reaggregate(change);
      },
    });
  }

  private check({ context, object, previous }: Write<RbacObject>, change: Change): void {
    const writer = this.policy.writerIn(change, context.user, object.metadata.namespace);
    refuseIf(whyNotWrite(writer, object, previous));
  }
}
