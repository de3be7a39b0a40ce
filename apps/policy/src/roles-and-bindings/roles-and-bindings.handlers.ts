import { Injectable } from '@nestjs/common';
import type { UnitOfWork } from '@postern/event-store';
import { OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { RBAC_KINDS, type RbacObject } from '../rbac/kinds.js';
import { deleteRbacObject, saveRbacObject } from './write-rules.js';

/** Serves the writes to roles and bindings, in both of their API groups. */
@Injectable()
export class RolesAndBindingsHandlers {
  constructor(private readonly policy: CurrentPolicy) {}

  @OnSave(...RBAC_KINDS)
  save({ context, object, previous }: Write<RbacObject>, uow: UnitOfWork): undefined {
    saveRbacObject(uow, this.policy.writerIn(uow, context), object, previous);
  }

  @OnRemove(...RBAC_KINDS)
  remove({ context, object }: Removal<RbacObject>, uow: UnitOfWork): undefined {
    deleteRbacObject(uow, this.policy.writerIn(uow, context), object);
  }
}
