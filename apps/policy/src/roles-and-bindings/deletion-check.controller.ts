import { Controller } from '@nestjs/common';
import { GROUPS, KINDS, storedKindOf, USERS, type UserInfo } from '@postern/api';
import { mayStillDelete, type ReplyOf, type RequestOf } from '@postern/contracts';
import { storedGroupsOf } from '@postern/decision-index';
import { EventStore, View } from '@postern/event-store';
import { authorize } from '@postern/rbac';
import { MessageHandler } from '@postern/runtime';
import { CurrentPolicy } from '../rbac/current-policy.js';

/** Tells a garbage collector whether whoever set an owner reference still has the right that it took. */
@Controller()
export class DeletionCheckController {
  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly policy: CurrentPolicy,
  ) {}

  @MessageHandler(mayStillDelete)
  async check(request: RequestOf<typeof mayStillDelete>): Promise<ReplyOf<typeof mayStillDelete>> {
    const { position, kind, namespace, name } = request;
    await this.store.catchUpTo(position);
    const user = this.withCurrentGroups(request.user);
    const allowed = KINDS.some((served) => {
      const attributes = { verb: 'delete', group: served.group, resource: served.plural, namespace, name };
      return (
        served.storage.type !== 'absent' &&
        storedKindOf(served).kind === kind &&
        authorize(this.policy.get(), user, attributes, Date.now()).allowed
      );
    });
    return { allowed, user };
  }

  /** Only an OAuth token takes its groups from stored Groups. */
  private withCurrentGroups(user: UserInfo): UserInfo {
    const { authenticated, authenticatedOAuth } = GROUPS;
    if (!user.groups.includes(authenticatedOAuth) || user.name === USERS.bootstrap) return user;
    return { ...user, groups: [...storedGroupsOf(this.view, user.name), authenticatedOAuth, authenticated] };
  }
}
