import { Inject, Injectable } from '@nestjs/common';
import { apiVersionOf, BOOTSTRAP_SECRET, Namespace, Secret, SigningKey, type KeyPurpose } from '@postern/api';
import { systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, type Change } from '@postern/event-store';
import { generateName } from '@postern/resources';
import { LOGGER, Readiness, type Logger } from '@postern/runtime';
import { SETTINGS, type Settings } from '@postern/settings';
import { currentKey, newKeyPair } from '../keys/key-pairs.js';
import { kubeadminSecret } from './kubeadmin.js';

/**
 * Makes the first signing keys and, in the same append, kubeadmin's Secret. The last key cannot be
 * deleted, so it also records that the Secret was made: once deleted, that never comes back.
 */
@Injectable()
export class FirstStart {
  private done = false;

  constructor(
    private readonly store: EventStore,
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly logger: Logger,
    controllers: Controllers,
    readiness: Readiness,
  ) {
    controllers.add({
      name: 'signing-keys',
      triggers: [
        on(Namespace, ({ metadata: { name } }) => (name === BOOTSTRAP_SECRET.namespace ? [name] : [])),
      ],
      initialKeys: () => [BOOTSTRAP_SECRET.namespace],
      reconcile: () => this.reconcile(),
    });
    readiness.require('signing-keys', () => this.done);
  }

  private async reconcile(): Promise<void> {
    if (!(await this.store.get(Namespace, BOOTSTRAP_SECRET.namespace))) return;
    await this.store.decide(systemOrigin('signing-keys'), (change) => {
      const [accountKey, registryKey] = [
        currentKey(change, 'account-tokens'),
        currentKey(change, 'registry-tokens'),
      ];
      if (!accountKey) this.addKubeadmin(change);
      if (accountKey?.status?.algorithm !== this.settings.tokenAlgorithm)
        this.addKey(change, 'account-tokens');
      // A registry trusts only the certificates that it has read, so no setting replaces this key.
      if (!registryKey) this.addKey(change, 'registry-tokens');
    });
    this.done = true;
  }

  private addKubeadmin(change: Change): void {
    const secret = change.prepared('kubeadmin', () => this.kubeadminSecret());
    if (secret) change.put(Secret, secret);
  }

  private async kubeadminSecret(): Promise<Secret | undefined> {
    const file = this.settings.files.kubeadminPassword;
    const secret = await kubeadminSecret(file);
    if (!secret) this.logger.warn(`${file} is missing or empty, so there will be no kubeadmin`);
    return secret;
  }

  private addKey(change: Change, purpose: KeyPurpose): void {
    change.put(SigningKey, {
      apiVersion: apiVersionOf(SigningKey),
      kind: SigningKey.kind,
      metadata: { name: generateName(`${purpose}-`, (name) => change.get(SigningKey, name) !== undefined) },
      spec: { purpose },
      ...change.prepared(purpose, () => newKeyPair(purpose, this.settings.tokenAlgorithm)),
    });
  }
}
