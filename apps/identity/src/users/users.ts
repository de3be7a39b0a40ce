import { Injectable } from '@nestjs/common';
import { Group, Identity, User } from '@postern/api';
import { Resources } from '@postern/resources';
import { groupsIn } from '../groups/memberships.js';
import { conferredByGroup, conferredByIdentity, conferredByUser, subjectsOf } from './conferred.js';
import { Conferring } from './conferring.js';

/** Serves the writes to Users, Identities and Groups. */
@Injectable()
export class Users {
  constructor(resources: Resources, conferring: Conferring) {
    resources.own(User, {
      async save({ context, object, previous }, change) {
        await conferring.require(context, User, object, conferredByUser(object, previous, groupsIn(change)));
        change.put(User, object);
      },
      // Bindings and memberships go by name, so they pass to whoever next logs in under it.
      async remove({ context, object }, change) {
        await conferring.require(context, User, object, subjectsOf(object.metadata.name, groupsIn(change)));
        change.delete(User, object);
      },
    });
    resources.own(Identity, {
      async save({ context, object, previous }, change) {
        const subjects = conferredByIdentity(object, previous, groupsIn(change));
        await conferring.require(context, Identity, object, subjects);
        change.put(Identity, object);
      },
    });
    resources.own(Group, {
      async save({ context, object, previous }, change) {
        await conferring.require(context, Group, object, conferredByGroup(object, previous));
        change.put(Group, object);
      },
      // A name without a Group is any provider's to claim.
      async remove({ context, object }, change) {
        await conferring.require(context, Group, object, [{ kind: 'Group', name: object.metadata.name }]);
        change.delete(Group, object);
      },
    });
  }
}
