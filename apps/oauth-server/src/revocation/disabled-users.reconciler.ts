import { DisabledUser } from '@postern/api';
import { onEvent, Reconciler } from '@postern/reconcilers';
import { UserLogins } from './user-logins.js';

/** Finishes the work if this service was down when a user was disabled. */
@Reconciler()
export class DisabledUsersReconciler implements Reconciler {
  readonly name = 'logins-of-disabled-users';
  readonly triggers = [onEvent('disabled-user.created', DisabledUser, ({ metadata }) => [metadata.name])];

  constructor(private readonly logins: UserLogins) {}

  reconcile(user: string): Promise<void> {
    return this.logins.revokeIfDisabled(user);
  }
}
