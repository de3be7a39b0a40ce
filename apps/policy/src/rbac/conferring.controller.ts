import { Controller } from '@nestjs/common';
import { Payload } from '@nestjs/microservices';
import { type ReplyOf, type RequestOf, mayConferSubjects } from '@postern/contracts';
import { EventStore } from '@postern/event-store';
import { Budget } from '@postern/rbac';
import { Answers } from '@postern/runtime';
import { whyNotConfer } from './conferring.js';
import { CurrentPolicy } from './current-policy.js';
import { Writer } from './writer.js';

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
    return reason ? { allowed: false, reason } : { allowed: true };
  }
}
