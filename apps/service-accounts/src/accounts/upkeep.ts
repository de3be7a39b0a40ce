import { Injectable } from '@nestjs/common';
import { Namespace, Secret, ServiceAccount, SigningKey } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, View, type Change } from '@postern/event-store';
import { Readiness } from '@postern/runtime';
import { SecretIssuer } from '../secrets/issuer.js';
import { accountKey, SECRETS_BY_ACCOUNT } from '../secrets/layout.js';
import { equip, equipNew, fillWaiting, removeStrays } from './equipping.js';
import { isActive, lacksAccounts, newAccount, standardAccountsOf } from './standard-accounts.js';

const FIRST_KEY_TIMEOUT_MS = 5_000;

/** Keeps every project's standard accounts, and every account's secrets, in being. */
@Injectable()
export class AccountUpkeep {
  /** The projects that were there once the default ones were, and may still lack their accounts. */
  private awaited: string[] | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly issuer: SecretIssuer,
    controllers: Controllers,
    readiness: Readiness,
  ) {
    controllers.add({
      name: 'service-accounts',
      // A key is `<project>` for all of its standard accounts in one append, or `<project>/<account>`.
      triggers: [
        on(Namespace, ({ metadata }) => [metadata.name]),
        on(ServiceAccount, ({ metadata }) => [accountKey(metadata.namespace, metadata.name)]),
        on(Secret, (secret) => SECRETS_BY_ACCOUNT.keys(secret)),
      ],
      reconcile: (key) => this.reconcile(key),
    });
    readiness.require('service-accounts', () => this.hasCaughtUp());
  }

  private async reconcile(key: string): Promise<void> {
    // A Secret's annotation can name any account, even one with a slash.
    const [, project = '', name] = /^([^/]*)(?:\/(.*))?$/s.exec(key) ?? [];
    if (name === undefined && !lacksAccounts(this.view, project)) return;
    // On the first start, the keys are being made at this moment.
    await this.view.until(() => this.view.list(SigningKey).length > 0, FIRST_KEY_TIMEOUT_MS);
    await this.store.decide(systemOrigin('service-accounts'), (change) => {
      if (!isActive(change, project)) return;
      for (const each of name === undefined ? standardAccountsOf(project) : [name])
        this.tend(change, project, each);
    });
  }

  private tend(change: Change, project: string, name: string): void {
    if (standardAccountsOf(project).includes(name) && !change.get(ServiceAccount, name, project)) {
      equipNew(change, this.issuer, change.put(ServiceAccount, newAccount(project, name)));
      return;
    }
    removeStrays(change, project, name);
    const account = change.get(ServiceAccount, name, project);
    if (!account) return;
    fillWaiting(change, this.issuer, account);
    equip(change, this.issuer, account);
  }

  private hasCaughtUp(): boolean {
    // The default projects come in one append.
    if (!this.view.get(Namespace, 'default')) return false;
    this.awaited ??= this.view.list(Namespace).map(({ metadata }) => metadata.name);
    this.awaited = this.awaited.filter((project) => lacksAccounts(this.view, project));
    return this.awaited.length === 0;
  }
}
