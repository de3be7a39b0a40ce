import { Injectable } from '@nestjs/common';
import { secretClaims } from '@postern/account-tokens';
import { annotated, ANNOTATIONS, Secret, SECRET_TYPES, typeMetaOf, type ServiceAccount } from '@postern/api';
import { generateName, secretPrefixesOf } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { readText } from '@postern/files';
import { Settings } from '@postern/settings';
import { signToken } from '../keys/signer.js';
import { encodeData, CREATED_FOR_PULL_SECRET, ownedBy, withRegistryLogin } from './layout.js';

/** Writes the secrets that hold an account's tokens. */
@Injectable()
export class SecretIssuer {
  private caCertificate: string | undefined;

  constructor(private readonly settings: Settings) {}

  /** Stores a token Secret with a new token, in place of any that it had. */
  populate(uow: UnitOfWork, account: ServiceAccount, secret: Secret) {
    const { name, namespace = '' } = secret.metadata;
    const token = signToken(uow, 'account-tokens', secretClaims(account, name));
    const ca = (this.caCertificate ??= uow.prepared('ca', () => readText(this.settings.files.caCertificate)));
    const data = { ...secret.data, ...encodeData({ token, namespace, 'ca.crt': ca, 'service-ca.crt': ca }) };
    return { token, stored: uow.put(Secret, ownedBy({ ...secret, data }, account)) };
  }

  addToken(uow: UnitOfWork, account: ServiceAccount): Secret {
    const { stored } = this.populate(uow, account, blankToken(uow, account));
    return stored;
  }

  /** The pull secret gets a token of its own, so that either credential can be revoked alone. */
  addPullSecret(uow: UnitOfWork, account: ServiceAccount): Secret {
    const blank = annotated(blankToken(uow, account), { [ANNOTATIONS.createdBy]: CREATED_FOR_PULL_SECRET });
    const { token, stored } = this.populate(uow, account, blank);
    const { name, uid = '' } = stored.metadata;
    const prefix = secretPrefixesOf(account.metadata.name).pullSecret;
    const secret = blankSecret(uow, account, prefix, SECRET_TYPES.dockercfg);
    secret.metadata.ownerReferences = [{ ...typeMetaOf(Secret), name, uid, controller: true }];
    const linked = annotated(ownedBy(secret, account), { [ANNOTATIONS.tokenSecretName]: name });
    return uow.put(Secret, withRegistryLogin(linked, token, this.settings.registryHosts));
  }
}

const blankToken = (uow: UnitOfWork, account: ServiceAccount) =>
  blankSecret(uow, account, secretPrefixesOf(account.metadata.name).token, SECRET_TYPES.serviceAccountToken);

function blankSecret(
  uow: UnitOfWork,
  { metadata: { namespace } }: ServiceAccount,
  prefix: string,
  type: string,
): Secret {
  const name = generateName(prefix, (taken) => uow.get(Secret, taken, namespace) !== undefined);
  return { ...typeMetaOf(Secret), metadata: { name, generateName: prefix, namespace }, type };
}
