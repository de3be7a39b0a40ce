import { Injectable } from '@nestjs/common';
import { Group } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { EscalationCheck } from '../escalation/escalation-check.js';
import { grantedByGroup } from '../escalation/granted-subjects.js';

@Injectable()
export class GroupsHandlers {
  constructor(private readonly escalation: EscalationCheck) {}

  @OnSave(Group)
  save({ context, object, previous }: Write<Group>, uow: UnitOfWork): undefined {
    this.escalation.require(uow, context, Group, object.metadata.name, grantedByGroup(object, previous));
    uow.put(Group, object);
  }

  /** After a Group is deleted, any provider's group claim can create it again. */
  @OnRemove(Group)
  remove({ context, object }: Removal<Group>, uow: UnitOfWork): undefined {
    const { name } = object.metadata;
    this.escalation.require(uow, context, Group, name, [{ kind: 'Group', name }]);
    uow.delete(Group, object);
  }
}
