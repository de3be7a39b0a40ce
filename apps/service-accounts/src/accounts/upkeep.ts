import { Injectable } from '@nestjs/common';
import { Namespace, Secret, ServiceAccount, SigningKey, type ApiObject } from '@postern/api';
import { systemOrigin, type EventData } from '@postern/contracts';
import { Controllers, EventStore, on, View, type Change, type ObjectReader } from '@postern/event-store';
import { Readiness } from '@postern/runtime';
import { SecretIssuer } from '../secrets/issuer.js';
import { owningAccountOf } from '../secrets/layout.js';
import { equip, equipNew, fillWaiting, removeStrays } from './equipping.js';
import { isActive, newAccount, standardAccountsOf } from './standard-accounts.js';

const FIRST_KEY_TIMEOUT_MS = 5_000;
const ORIGIN = systemOrigin('service-accounts');

const hasKeys = (reader: ObjectReader) => reader.list(SigningKey).length > 0;

/** What this controller creates is complete, and needs no second look. */
function accountKeys({ metadata }: ApiObject, account: string | undefined, { change, actor }: EventData) {
  const isOwn = change === 'created' && actor.name === ORIGIN.actor.name;
  return account === undefined || isOwn ? [] : [`${metadata.namespace ?? ''}/${account}`];
}

/** Keeps every project's standard accounts, and every account's secrets, in being. */
@Injectable()
export class AccountUpkeep {
  constructor(
    private readonly store: EventStore,
    private readonly issuer: SecretIssuer,
    view: View,
    controllers: Controllers,
    readiness: Readiness,
  ) {
    const controller = controllers.add({
      name: 'service-accounts',
      // A key is `<project>` for its missing standard accounts in one append, or `<project>/<account>`.
      triggers: [
        on(Namespace, ({ metadata }) => [metadata.name]),
        on(ServiceAccount, (account, event) => accountKeys(account, account.metadata.name, event)),
        {
          ...on(Secret, (secret, event) => accountKeys(secret, owningAccountOf(secret), event)),
          withPrevious: true,
        },
      ],
      reconcile: (key) => this.reconcile(key),
    });
    // The keys are made once the default projects are there.
    let awaited: number | undefined;
    readiness.require('service-accounts', () => {
      if (hasKeys(view)) awaited ??= view.position;
      return awaited !== undefined && controller.hasDone(awaited, (key) => !key.includes('/'));
    });
  }

  private async reconcile(key: string): Promise<void> {
    // A Secret's annotation can name any account, even one with a slash.
    const [, project = '', name] = /^([^/]*)(?:\/(.*))?$/s.exec(key) ?? [];
    // On the first start, the keys are being made at this moment.
    await this.store.until(hasKeys, ({ kind }) => kind === SigningKey.kind, FIRST_KEY_TIMEOUT_MS);
    await this.store.decide(ORIGIN, (change) => {
      if (!isActive(change, project)) return;
      if (name === undefined)
        for (const each of standardAccountsOf(project)) this.addIfMissing(change, project, each);
      else {
        this.addIfMissing(change, project, name);
        this.tend(change, project, name);
      }
    });
  }

  private addIfMissing(change: Change, project: string, name: string): void {
    if (!standardAccountsOf(project).includes(name) || change.get(ServiceAccount, name, project)) return;
    equipNew(change, this.issuer, change.put(ServiceAccount, newAccount(project, name)));
  }

  private tend(change: Change, project: string, name: string): void {
    removeStrays(change, project, name);
    const account = change.get(ServiceAccount, name, project);
    if (!account) return;
    fillWaiting(change, this.issuer, account);
    equip(change, this.issuer, account);
  }
}
