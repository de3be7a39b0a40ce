import { Injectable } from '@nestjs/common';
import { forbidden, StatusError } from '@postern/api';
import type { UserInfo } from '@postern/api';
import { View } from '@postern/event-store';
import { authorize, describeRefusal, type Attributes, type Decision, type Policy } from '@postern/rbac';
import { POLICY_INDEX } from '@postern/resources';

/** Decides from the gateway's view. Only those who have passed the read barrier may ask. */
@Injectable()
export class Access {
  /** Since the start. Plain numbers, since they are counted for every request. */
  readonly decisions = { allowed: 0, denied: 0 };

  constructor(private readonly view: View) {}

  readonly policy = (): Policy => this.view.index(POLICY_INDEX);

  decide(user: UserInfo, attributes: Attributes): Decision {
    const decision = authorize(this.policy(), user, attributes, Date.now());
    this.decisions[decision.allowed ? 'allowed' : 'denied']++;
    return decision;
  }

  /** Throws a 403 unless the user may. */
  require(user: UserInfo, attributes: Attributes): void {
    const decision = this.decide(user, attributes);
    if (!decision.allowed) throw refusal(user, attributes, decision);
  }
}

export function refusal(user: UserInfo, attributes: Attributes, decision: Decision): StatusError {
  const why = describeRefusal(user, attributes, decision);
  if ('path' in attributes) return new StatusError('Forbidden', `forbidden: ${why}`, {});
  const { verb, group = '', resource, name = '' } = attributes;
  if (verb === 'create' && resource === 'projectrequests' && decision.because === 'no-grant') {
    const message = 'You may not request a new project via this API.';
    return new StatusError('Forbidden', message, { group, kind: resource });
  }
  return forbidden({ group, plural: resource }, name, why);
}
