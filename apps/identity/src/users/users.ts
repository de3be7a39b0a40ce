import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { Group, Identity, User } from '@postern/api';
import type { Change } from '@postern/event-store';
import { Resources } from '@postern/resources';
import { groupsIn } from '../groups/memberships.js';
import { IDENTITIES } from '../storage.js';
import { ClaimableNames } from './claimable-names.js';
import {
  conferredByFirstLogin,
  conferredByGroup,
  conferredByIdentity,
  conferredByUser,
  subjectsOf,
} from './conferred.js';
import { Conferring } from './conferring.js';

const identitiesOf = (change: Change, userName: string) =>
  change.find(IDENTITIES.where({ userName })).flatMap(({ name }) => change.get(Identity, name) ?? []);

/** Serves the writes to Users, Identities and Groups. */
@Injectable()
export class Users {
  constructor(resources: Resources, conferring: Conferring, claimable: ClaimableNames) {
    const atFirstLogin = (change: Change, identities: Identity[]) =>
      change
        .map(identities, (identity) =>
          conferredByFirstLogin(claimable.of(change, identity), groupsIn(change)),
        )
        .flat();

    resources.own(User, {
      save({ context, object, previous }, change) {
        conferring.require(
          change,
          context,
          User,
          object,
          conferredByUser(object, previous, groupsIn(change)),
        );
        change.put(User, object);
      },
      // Bindings and memberships go by name, so they pass to whoever next logs in under it.
      remove({ context, object }, change) {
        const { name } = object.metadata;
        const subjects = [
          ...subjectsOf(name, groupsIn(change)),
          ...atFirstLogin(change, identitiesOf(change, name)),
        ];
        conferring.require(change, context, User, object, subjects);
        change.delete(User, object);
      },
    });

    resources.own(Identity, {
      save({ context, object, previous }, change) {
        const subjects = conferredByIdentity(object, previous, groupsIn(change));
        // Pointing it at a UID that no User has is the same as deleting its User.
        const { name = '', uid } = object.user;
        const isOrphaned =
          !!uid &&
          !isDeepStrictEqual(object.user, previous?.user) &&
          uid !== change.get(User, name)?.metadata.uid;
        const claimed = previous && isOrphaned ? atFirstLogin(change, [previous]) : [];
        conferring.require(change, context, Identity, object, [...subjects, ...claimed]);
        change.put(Identity, object);
      },
      remove({ context, object }, change) {
        conferring.require(change, context, Identity, object, atFirstLogin(change, [object]));
        change.delete(Identity, object);
      },
    });

    resources.own(Group, {
      save({ context, object, previous }, change) {
        conferring.require(change, context, Group, object, conferredByGroup(object, previous));
        change.put(Group, object);
      },
      // A name without a Group is any provider's to claim.
      remove({ context, object }, change) {
        conferring.require(change, context, Group, object, [{ kind: 'Group', name: object.metadata.name }]);
        change.delete(Group, object);
      },
    });
  }
}
