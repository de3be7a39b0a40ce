/** The pull secrets that OpenShift generates since 4.16. Each holds a token of that cluster, which is of no use here. */
import { annotated, ANNOTATIONS, quote, Secret, SECRET_TYPES, type ServiceAccount } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { accountNameOf, tokenNameOf } from './layout.js';

/** Adds the annotations of the older form, so that the Secret is deleted like any pull secret without a token. */
export function withPullSecretAnnotations(secret: Secret): Secret {
  const account = secret.metadata.annotations?.[ANNOTATIONS.pullSecretAccount];
  if (!account || secret.type !== SECRET_TYPES.dockercfg) return secret;
  return annotated(secret, {
    [ANNOTATIONS.serviceAccountName]: accountNameOf(secret) || account,
    [ANNOTATIONS.tokenSecretName]: tokenNameOf(secret) ?? '',
  });
}

/** An exported account lists its pull secret, whether or not the export has the Secret too. */
export function withoutExportedPullSecret(
  uow: UnitOfWork,
  account: ServiceAccount,
  warn: (text: string) => void,
): ServiceAccount {
  const { metadata, secrets, imagePullSecrets } = account;
  const exported = metadata.annotations?.[ANNOTATIONS.pullSecretName];
  const isOther = ({ name }: { name: string }) => name !== exported;
  if (!exported || [...secrets, ...imagePullSecrets].every(isOther)) return account;
  if (uow.get(Secret, exported, metadata.namespace)) return account;
  warn(`another cluster generated the pull secret ${quote(exported)}, so the account does not list it`);
  return { ...account, secrets: secrets.filter(isOther), imagePullSecrets: imagePullSecrets.filter(isOther) };
}
