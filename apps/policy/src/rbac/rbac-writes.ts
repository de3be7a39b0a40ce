import { Injectable } from '@nestjs/common';
import { Resources } from '@postern/resources';
import { CurrentPolicy } from './current-policy.js';
import { RBAC_KINDS } from './kinds.js';
import { deleteRbacObject, saveRbacObject } from './rbac-edits.js';

/** Serves the writes to roles and bindings, in both of their API groups. */
@Injectable()
export class RbacWrites {
  constructor(policy: CurrentPolicy, resources: Resources) {
    for (const kind of RBAC_KINDS) {
      resources.own(kind, {
        save({ context, object, previous }, change) {
          saveRbacObject(change, policy.writerIn(change, context), object, previous);
        },
        remove({ context, object }, change) {
          deleteRbacObject(change, policy.writerIn(change, context), object);
        },
      });
    }
  }
}
