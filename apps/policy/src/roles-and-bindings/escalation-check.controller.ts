import { Controller } from '@nestjs/common';
import { type ReplyOf, type RequestOf, checkSubjectEscalation } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Budget, NEVER, authorize, scopesOf } from '@postern/rbac';
import { MessageHandler } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { ANYTHING, Writer } from '../rbac/writer.js';
import { whyNotActAs } from './subject-escalation.js';

@Controller()
export class EscalationCheckController {
  constructor(
    private readonly store: EventStore,
    private readonly policy: CurrentPolicy,
  ) {}

  @MessageHandler(checkSubjectEscalation)
  async check({
    context,
    subjects,
  }: RequestOf<typeof checkSubjectEscalation>): Promise<ReplyOf<typeof checkSubjectEscalation>> {
    await this.store.catchUpTo(context.position);
    const writer = new Writer(this.policy.get(), context, Date.now(), new Budget());
    const reason = whyNotActAs(writer, subjects);
    return reason ? { allowed: false, reason } : { allowed: true, reliesOn: grantOfEverything(writer) };
  }
}

/** The objects that make the writer a cluster-admin for ever, if any do. */
function grantOfEverything({ policy, user }: Writer) {
  const decision = authorize(policy, user, ANYTHING, NEVER - 1);
  if (decision.because === 'masters') return [];
  if (
    decision.because !== 'grant' ||
    decision.grant.through ||
    scopesOf(user).some((scope) => scope !== 'user:full')
  )
    return undefined;
  const { kind, metadata, roleRef } = decision.grant.binding;
  return [
    { kind, name: metadata.name },
    { kind: roleRef.kind, name: roleRef.name },
  ];
}
