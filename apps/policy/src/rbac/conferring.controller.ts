import { Controller } from '@nestjs/common';
import { Payload } from '@nestjs/microservices';
import { type ReplyOf, type RequestOf, mayConferSubjects } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Budget, NEVER, authorize, scopesOf } from '@postern/rbac';
import { Answers } from '@postern/runtime';
import { whyNotConfer } from './conferring.js';
import { CurrentPolicy } from './current-policy.js';
import { ANYTHING, Writer } from './writer.js';

@Controller()
export class ConferringController {
  constructor(
    private readonly store: EventStore,
    private readonly policy: CurrentPolicy,
  ) {}

  @Answers(mayConferSubjects)
  async mayConfer(
    @Payload() { context, subjects }: RequestOf<typeof mayConferSubjects>,
  ): Promise<ReplyOf<typeof mayConferSubjects>> {
    await this.store.reach(context.position);
    const writer = new Writer(this.policy.get(), context, Date.now(), new Budget());
    const reason = whyNotConfer(writer, subjects);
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
