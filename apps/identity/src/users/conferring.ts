import { Injectable } from '@nestjs/common';
import { type ApiObject, forbidden, type Kind } from '@postern/api';
import { mayConferSubjects, type RequestContext, type RequestOf } from '@postern/contracts';
import { Services } from '@postern/runtime';

export type Subject = RequestOf<typeof mayConferSubjects>['subjects'][number];

/** Letting someone act as a subject hands on all that is bound to it, so it takes the right to bind the same. */
@Injectable()
export class Conferring {
  constructor(private readonly services: Services) {}

  /** Refuses the write of `object` unless its caller could create the subjects' cluster bindings. */
  async require(context: RequestContext, kind: Kind, object: ApiObject, subjects: Subject[]): Promise<void> {
    if (subjects.length === 0) return;
    const answer = await this.services.ask(mayConferSubjects, { context, subjects });
    if (!answer.allowed) throw forbidden(kind, object.metadata.name, answer.reason);
  }
}
