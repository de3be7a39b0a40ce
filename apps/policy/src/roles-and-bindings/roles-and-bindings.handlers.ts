import { Injectable } from '@nestjs/common';
import { Cluster } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { type AnyBinding, RBAC_KINDS, type RbacObject } from '../rbac/kinds.js';
import { warningsAboutClusters } from './cluster-warnings.js';
import { deleteRbacObject, saveRbacObject } from './write-rules.js';

/** Serves the writes to roles and bindings, in both of their API groups. */
@Injectable()
export class RolesAndBindingsHandlers {
  constructor(private readonly policy: CurrentPolicy) {}

  @OnSave(...RBAC_KINDS)
  save({ context, object, previous, warn }: Write<RbacObject>, uow: UnitOfWork): undefined {
    saveRbacObject(uow, this.policy.writerIn(uow, context), object, previous);
    if (!('roleRef' in object)) return;
    const isConnected = (name: string) => !!uow.get(Cluster, name);
    for (const text of warningsAboutClusters(object, previous as AnyBinding | undefined, isConnected))
      warn(text);
  }

  @OnRemove(...RBAC_KINDS)
  remove({ context, object }: Removal<RbacObject>, uow: UnitOfWork): undefined {
    deleteRbacObject(uow, this.policy.writerIn(uow, context), object);
  }
}
