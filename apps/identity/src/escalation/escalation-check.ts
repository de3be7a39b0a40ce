import { Injectable } from '@nestjs/common';
import { forbidden, type Kind } from '@postern/api';
import {
  isPrivilegedScope,
  checkSubjectEscalation,
  type GroupProvider,
  groupProvidersOf,
  type RequestContext,
  type RequestOf,
} from '@postern/contracts';
import { POLICY_INDEX } from '@postern/decision-index';
import type { UnitOfWork } from '@postern/event-store';
import { RpcClient } from '@postern/runtime';
import { providersIn } from '../configuration/configured-providers.js';

export type Subject = RequestOf<typeof checkSubjectEscalation>['subjects'][number];

/** What one unit of work must check. It is sent to the policy service as one request. */
interface PendingCheck {
  names: Set<string>;
  subjects: Map<string, Subject>;
  providers: Map<string, GroupProvider>;
}

/** Letting someone act as a subject grants them its roles, so the caller must be allowed to bind those roles. */
@Injectable()
export class EscalationCheck {
  private readonly pending = new WeakMap<UnitOfWork, PendingCheck>();

  constructor(private readonly rpc: RpcClient) {}

  /** Rejects the write to the named object unless the caller could create the subjects' privileged bindings. */
  require(uow: UnitOfWork, context: RequestContext, kind: Kind, name: string, subjects: Subject[]): void {
    if (subjects.length === 0) return;
    const check = this.pending.get(uow) ?? this.addCheck(uow, context, kind);
    check.names.add(name);
    for (const subject of subjects) check.subjects.set(`${subject.kind}:${subject.name}`, subject);
  }

  /**
   * For a write that gives a User an identity. `identities` are all that it then has. Postern cannot know which
   * groups their next logins will bring, so the caller must be allowed to grant any that their providers can.
   */
  requireForLogins(
    uow: UnitOfWork,
    context: RequestContext,
    kind: Kind,
    name: string,
    identities: string[],
  ): void {
    const providers = groupProvidersOf(identities, providersIn(uow));
    if (providers.length === 0) return;
    const check = this.pending.get(uow) ?? this.addCheck(uow, context, kind);
    check.names.add(name);
    for (const provider of providers) check.providers.set(provider.name, provider);
  }

  private addCheck(uow: UnitOfWork, context: RequestContext, kind: Kind): PendingCheck {
    const check: PendingCheck = { names: new Set(), subjects: new Map(), providers: new Map() };
    this.pending.set(uow, check);
    uow.require(async (reads) => {
      const reply = await this.rpc.send(checkSubjectEscalation, {
        context,
        subjects: [...check.subjects.values()],
        providers: [...check.providers.values()],
      });
      const [name = ''] = check.names.size === 1 ? check.names : [];
      if (!reply.allowed) throw forbidden(kind, name, reply.reason);
      if (reply.reliesOn) for (const object of reply.reliesOn) reads.object(object, object.name);
      else for (const each of POLICY_INDEX.kinds) reads.set(each, { namespace: isPrivilegedScope });
    });
    return check;
  }
}
