import { Injectable } from '@nestjs/common';
import { ServiceAccount } from '@postern/api';
import { Resources } from '@postern/resources';
import { SecretIssuer } from '../secrets/issuer.js';
import { equip, removeStrays } from './equipping.js';
import { isActive } from './standard-accounts.js';

/** Serves ServiceAccounts. An account's secrets come and go in the same append as the account. */
@Injectable()
export class Accounts {
  constructor(resources: Resources, issuer: SecretIssuer) {
    resources.own(ServiceAccount, {
      save({ object }, change) {
        const account = change.put(ServiceAccount, object);
        if (isActive(change, account.metadata.namespace ?? '')) equip(change, issuer, account);
      },
      remove({ object }, change) {
        change.delete(ServiceAccount, object);
        removeStrays(change, object.metadata.namespace ?? '', object.metadata.name);
      },
    });
  }
}
