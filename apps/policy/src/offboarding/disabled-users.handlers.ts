import { Injectable } from '@nestjs/common';
import { DisabledUser, quote, unavailable, User } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { AfterSave, OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { DisablingCheck } from './disabling-check.js';
import { noUserNamed } from './disabling-rules.js';
import { LoginRevoker } from './login-revoker.js';
import { OldReplicas } from './old-replicas.js';

/** Creating a DisabledUser disables the user, and deleting it enables them. */
@Injectable()
export class DisabledUsersHandlers {
  constructor(
    private readonly check: DisablingCheck,
    private readonly logins: LoginRevoker,
    private readonly oldReplicas: OldReplicas,
  ) {}

  @OnSave(DisabledUser)
  disable({ context, object, warn }: Write<DisabledUser>, uow: UnitOfWork): undefined {
    const { name } = object.metadata;
    this.check.requireMayDisable(uow, context, name);
    if (!uow.get(User, name)) warn(noUserNamed(name));
    uow.put(DisabledUser, object);
  }

  @AfterSave(DisabledUser)
  async finishDisabling(
    { metadata }: DisabledUser,
    { context, warn }: Pick<Write<DisabledUser>, 'context' | 'warn'>,
  ): Promise<void> {
    const problem = await this.logins.revoke(metadata.name, context);
    if (problem) warn(`their sessions and tokens no longer work, but are not deleted yet: ${problem}`);
    const warning = await this.oldReplicas.warning();
    if (warning) warn(warning);
  }

  @OnRemove(DisabledUser)
  enable({ context, object }: Removal<DisabledUser>, uow: UnitOfWork): undefined {
    const { name, uid = '' } = object.metadata;
    this.check.requireMayEnable(uow, context, name);
    const problem = uow.prepared(`logins of ${uid}`, () => this.logins.revoke(name, context));
    if (problem)
      throw unavailable(
        `user ${quote(name)} stays disabled until their old sessions and tokens are deleted: ${problem}; try again`,
      );
    uow.delete(DisabledUser, object);
  }
}
