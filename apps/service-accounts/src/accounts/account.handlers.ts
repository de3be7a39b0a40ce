import { Injectable } from '@nestjs/common';
import { ServiceAccount } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { OnRemove, OnSave, type Removal, type Write } from '@postern/resources';
import { withoutExportedPullSecret } from '../secrets/exported.js';
import { SecretIssuer } from '../secrets/issuer.js';
import { ensureSecrets, removeOrphans } from './account-secrets.js';
import { isActive } from './standard-accounts.js';

/** Serves ServiceAccounts. An account's secrets are created and deleted in the same append as the account. */
@Injectable()
export class AccountHandlers {
  constructor(private readonly issuer: SecretIssuer) {}

  @OnSave(ServiceAccount)
  save({ object, warn }: Write<ServiceAccount>, uow: UnitOfWork): undefined {
    const account = uow.put(ServiceAccount, withoutExportedPullSecret(uow, object, warn));
    if (isActive(uow, account.metadata.namespace ?? '')) ensureSecrets(uow, this.issuer, account);
  }

  @OnRemove(ServiceAccount)
  remove({ object }: Removal<ServiceAccount>, uow: UnitOfWork): undefined {
    uow.delete(ServiceAccount, object);
    removeOrphans(uow, object.metadata.namespace ?? '', object.metadata.name);
  }
}
