import { Inject, Injectable } from '@nestjs/common';
import { secretClaims } from '@postern/account-tokens';
import { ANNOTATIONS, Secret, SECRET_TYPES, type ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import { readText } from '@postern/files';
import { generateName } from '@postern/resources';
import { SETTINGS, type Settings } from '@postern/settings';
import { signToken } from '../keys/signer.js';
import {
  annotated,
  encodeData,
  MADE_FOR_PULL_SECRET,
  ownedBy,
  tokenPrefixOf,
  withRegistryLogin,
} from './layout.js';

/** Writes the secrets that hold an account's tokens. */
@Injectable()
export class SecretIssuer {
  private caCertificate: string | undefined;

  constructor(@Inject(SETTINGS) private readonly settings: Settings) {}

  /** Stores a token Secret with a new token, in place of any that it had. */
  fill(change: Change, account: ServiceAccount, secret: Secret) {
    const { name, namespace = '' } = secret.metadata;
    const token = signToken(change, 'account-tokens', secretClaims(account, name));
    const ca = (this.caCertificate ??= change.prepared('ca', () =>
      readText(this.settings.files.caCertificate),
    ));
    const data = { ...secret.data, ...encodeData({ token, namespace, 'ca.crt': ca, 'service-ca.crt': ca }) };
    return { token, stored: change.put(Secret, ownedBy({ ...secret, data }, account)) };
  }

  addToken(change: Change, account: ServiceAccount): Secret {
    const { stored } = this.fill(change, account, blankToken(change, account));
    return stored;
  }

  /** The pull secret gets a token of its own, so that either credential can be revoked alone. */
  addPullSecret(change: Change, account: ServiceAccount): Secret {
    const marked = annotated(blankToken(change, account), { [ANNOTATIONS.createdBy]: MADE_FOR_PULL_SECRET });
    const { token, stored } = this.fill(change, account, marked);
    const { name, uid = '' } = stored.metadata;
    const secret = blank(change, account, `${account.metadata.name}-dockercfg-`, SECRET_TYPES.dockercfg);
    secret.metadata.ownerReferences = [{ apiVersion: 'v1', kind: Secret.kind, name, uid, controller: true }];
    const linked = annotated(ownedBy(secret, account), { [ANNOTATIONS.tokenSecretName]: name });
    return change.put(Secret, withRegistryLogin(linked, token, this.settings.registryHosts));
  }
}

const blankToken = (change: Change, account: ServiceAccount) =>
  blank(change, account, tokenPrefixOf(account.metadata.name), SECRET_TYPES.serviceAccountToken);

function blank(
  change: Change,
  { metadata: { namespace } }: ServiceAccount,
  prefix: string,
  type: string,
): Secret {
  const name = generateName(prefix, (taken) => change.get(Secret, taken, namespace) !== undefined);
  return { apiVersion: 'v1', kind: Secret.kind, metadata: { name, generateName: prefix, namespace }, type };
}
