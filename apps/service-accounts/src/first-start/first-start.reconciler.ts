import { BOOTSTRAP_SECRET, generateName, Namespace, Secret, SigningKey, typeMetaOf } from '@postern/api';
import type { KeyPurpose } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { EventStore, type UnitOfWork } from '@postern/event-store';
import { on, Reconciler } from '@postern/reconcilers';
import { Logger } from '@postern/runtime';
import { Settings } from '@postern/settings';
import { currentKey, newKeyPair } from '../keys/key-pairs.js';
import { kubeadminSecret } from '../secrets/kubeadmin.js';

/**
 * Creates the first signing keys and, in the same append, kubeadmin's Secret. The last key cannot be
 * deleted, so it also records that the Secret was created: once deleted, that never comes back.
 */
@Reconciler({ beforeReady: true })
export class FirstStartReconciler implements Reconciler {
  readonly name = 'signing-keys';
  readonly triggers = [
    on(Namespace, ({ metadata: { name } }) => (name === BOOTSTRAP_SECRET.namespace ? [name] : [])),
  ];
  readonly initialKeys = () => [BOOTSTRAP_SECRET.namespace];
  readonly isReady = () => this.done;
  private done = false;

  constructor(
    private readonly store: EventStore,
    private readonly settings: Settings,
    private readonly logger: Logger,
  ) {}

  async reconcile(): Promise<void> {
    if (!(await this.store.get(Namespace, BOOTSTRAP_SECRET.namespace))) return;
    await this.store.decide(systemOrigin('signing-keys'), (uow) => {
      const [accountKey, registryKey] = [
        currentKey(uow, 'account-tokens'),
        currentKey(uow, 'registry-tokens'),
      ];
      if (!accountKey) this.addKubeadmin(uow);
      if (accountKey?.status?.algorithm !== this.settings.tokenAlgorithm) this.addKey(uow, 'account-tokens');
      // A registry trusts only the certificates that it has read, so no setting replaces this key.
      if (!registryKey) this.addKey(uow, 'registry-tokens');
    });
    this.done = true;
  }

  private addKubeadmin(uow: UnitOfWork): void {
    const secret = uow.prepared('kubeadmin', () => this.kubeadminSecret());
    if (secret) uow.put(Secret, secret);
  }

  private async kubeadminSecret(): Promise<Secret | undefined> {
    const file = this.settings.files.kubeadminPassword;
    const secret = await kubeadminSecret(file);
    if (!secret) this.logger.warn(`${file} is missing or empty, so there will be no kubeadmin`);
    return secret;
  }

  private addKey(uow: UnitOfWork, purpose: KeyPurpose): void {
    uow.put(SigningKey, {
      ...typeMetaOf(SigningKey),
      metadata: { name: generateName(`${purpose}-`, (name) => uow.get(SigningKey, name) !== undefined) },
      spec: { purpose },
      ...uow.prepared(purpose, () => newKeyPair(purpose, this.settings.tokenAlgorithm)),
    });
  }
}
