import { Namespace, Secret, ServiceAccount, SigningKey, type ApiObject } from '@postern/api';
import { systemOrigin, type EventData } from '@postern/contracts';
import { EventStore, View, type UnitOfWork, type ObjectReader } from '@postern/event-store';
import { on, onEvent, Reconciler, type Progress } from '@postern/reconcilers';
import { SecretIssuer } from '../secrets/issuer.js';
import { owningAccountOf } from '../secrets/layout.js';
import { ensureSecrets, createSecrets, populateTokens, removeOrphans } from './account-secrets.js';
import { isActive, newAccount, standardAccountsOf } from './standard-accounts.js';

const FIRST_KEY_TIMEOUT_MS = 5_000;
const ORIGIN = systemOrigin('service-accounts');

const hasKeys = (reader: ObjectReader) => reader.list(SigningKey).length > 0;

/** What this reconciler creates is complete, so its own events do not trigger it. */
function accountKeys({ metadata }: ApiObject, account: string | undefined, { change, actor }: EventData) {
  const isOwn = change === 'created' && actor.name === ORIGIN.actor.name;
  return account === undefined || isOwn ? [] : [`${metadata.namespace ?? ''}/${account}`];
}

/** Gives each new project its standard accounts, and recreates an account or a secret that is missing. */
@Reconciler({ beforeReady: true })
export class AccountReconciler implements Reconciler {
  readonly name = 'service-accounts';
  /** A key is `<project>` for its missing standard accounts in one append, or `<project>/<account>`. */
  readonly triggers = [
    onEvent('project.created', Namespace, ({ metadata }) => [metadata.name]),
    on(ServiceAccount, (account, event) => accountKeys(account, account.metadata.name, event)),
    {
      ...on(Secret, (secret, event) => accountKeys(secret, owningAccountOf(secret), event)),
      withPrevious: true,
    },
  ];
  private readyAt: number | undefined;

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly issuer: SecretIssuer,
  ) {}

  /** Once the projects that exist at the start have their accounts. The default ones exist before the keys do. */
  isReady(progress: Progress): boolean {
    if (hasKeys(this.view)) this.readyAt ??= this.view.position;
    return this.readyAt !== undefined && progress.hasDone(this.readyAt, (key) => !key.includes('/'));
  }

  async reconcile(key: string): Promise<void> {
    // A Secret's annotation can name any account, even one with a slash.
    const [, project = '', name] = /^([^/]*)(?:\/(.*))?$/s.exec(key) ?? [];
    // On the first start, the keys may not exist yet.
    await this.store.until(hasKeys, ({ kind }) => kind === SigningKey.kind, FIRST_KEY_TIMEOUT_MS);
    await this.store.decide(ORIGIN, (uow) => {
      if (!isActive(uow, project)) return;
      if (name === undefined)
        for (const each of standardAccountsOf(project)) this.addIfMissing(uow, project, each);
      else {
        this.addIfMissing(uow, project, name);
        this.reconcileAccount(uow, project, name);
      }
    });
  }

  private addIfMissing(uow: UnitOfWork, project: string, name: string): void {
    if (!standardAccountsOf(project).includes(name) || uow.get(ServiceAccount, name, project)) return;
    createSecrets(uow, this.issuer, uow.put(ServiceAccount, newAccount(project, name)));
  }

  private reconcileAccount(uow: UnitOfWork, project: string, name: string): void {
    removeOrphans(uow, project, name);
    const account = uow.get(ServiceAccount, name, project);
    if (!account) return;
    populateTokens(uow, this.issuer, account);
    ensureSecrets(uow, this.issuer, account);
  }
}
