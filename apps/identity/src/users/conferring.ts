import { Injectable } from '@nestjs/common';
import { ClusterRole, ClusterRoleBinding, forbidden, Role, RoleBinding } from '@postern/api';
import type { ApiObject, Kind } from '@postern/api';
import {
  isPrivilegedScope,
  mayConferSubjects,
  type RequestContext,
  type RequestOf,
} from '@postern/contracts';
import type { Change } from '@postern/event-store';
import { Services } from '@postern/runtime';

export type Subject = RequestOf<typeof mayConferSubjects>['subjects'][number];

const POLICY_KINDS: readonly Kind[] = [ClusterRole, ClusterRoleBinding, Role, RoleBinding];

/** What one decision has to ask about. */
interface Question {
  names: Set<string>;
  subjects: Map<string, Subject>;
}

/** Letting someone act as a subject hands on all that is bound to it, so it takes the right to bind the same. */
@Injectable()
export class Conferring {
  private readonly questions = new WeakMap<Change, Question>();

  constructor(private readonly services: Services) {}

  /** Refuses the decision that writes `object` unless its caller could create the subjects' privileged bindings. */
  require(
    change: Change,
    context: RequestContext,
    kind: Kind,
    object: ApiObject,
    subjects: readonly Subject[],
  ): void {
    if (subjects.length === 0) return;
    const question = this.questions.get(change) ?? this.newQuestion(change, context, kind);
    question.names.add(object.metadata.name);
    for (const subject of subjects) question.subjects.set(`${subject.kind}:${subject.name}`, subject);
  }

  private newQuestion(change: Change, context: RequestContext, kind: Kind): Question {
    const question: Question = { names: new Set(), subjects: new Map() };
    this.questions.set(change, question);
    change.require(async (reads) => {
      const answer = await this.services.ask(mayConferSubjects, {
        context,
        subjects: [...question.subjects.values()],
      });
      const [name = ''] = question.names.size === 1 ? question.names : [];
      if (!answer.allowed) throw forbidden(kind, name, answer.reason);
      if (answer.reliesOn) for (const object of answer.reliesOn) reads.object(object, object.name);
      else for (const each of POLICY_KINDS) reads.set(each, { namespace: isPrivilegedScope });
    });
    return question;
  }
}
