import { Secret, ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import { tokenPrefixOf, type SecretIssuer } from '../secrets/issuer.js';
import {
  accountKey,
  accountUidOf,
  awaitsToken,
  isPullSecret,
  isPullToken,
  isToken,
  SECRETS_BY_ACCOUNT,
} from '../secrets/layout.js';
import { deleteAndUnlist, partnersOf } from '../secrets/revoking.js';

/** Deletes the secrets that name an account which is gone, and either half of a broken pair. */
export function removeStrays(change: Change, namespace: string, name: string): void {
  const account = change.get(ServiceAccount, name, namespace);
  const secrets = () => change.find(SECRETS_BY_ACCOUNT, accountKey(namespace, name));
  const isForeign = (secret: Secret) =>
    !account || (accountUidOf(secret) || account.metadata.uid) !== account.metadata.uid;
  const isHalf = (secret: Secret) =>
    (isPullSecret(secret) || isPullToken(secret)) && partnersOf(change, secret).length === 0;
  for (const secret of secrets().filter(isForeign)) deleteAndUnlist(change, secret);
  for (const secret of secrets().filter(isHalf)) deleteAndUnlist(change, secret);
}

/** Makes an account list a token and a pull secret. One that an edit has only unlisted is listed again. */
export async function equip(change: Change, issuer: SecretIssuer, account: ServiceAccount): Promise<void> {
  const { name, namespace, uid } = account.metadata;
  const secrets = change
    .find(SECRETS_BY_ACCOUNT, accountKey(namespace, name))
    .filter((secret) => accountUidOf(secret) === uid);
  const tokens = secrets.filter((secret) => isToken(secret) && !isPullToken(secret));
  const token =
    tokens.find((secret) => lists(account.secrets, secret)) ??
    tokens.find(({ metadata }) => metadata.generateName === tokenPrefixOf(account)) ??
    (await issuer.addToken(change, account));
  const pullSecrets = secrets.filter(isPullSecret);
  const pullSecret =
    pullSecrets.find((secret) => lists(account.imagePullSecrets, secret)) ??
    pullSecrets[0] ??
    (await issuer.addPullSecret(change, account));
  list(change, account, token, pullSecret);
}

/** For an account that this very decision makes. It reads no set, which keeps many projects at once cheap. */
export async function equipNew(change: Change, issuer: SecretIssuer, account: ServiceAccount): Promise<void> {
  list(change, account, await issuer.addToken(change, account), await issuer.addPullSecret(change, account));
}

/** Fills the token Secrets that users have made or emptied. */
export async function fillWaiting(change: Change, issuer: SecretIssuer, account: ServiceAccount) {
  const { name, namespace } = account.metadata;
  for (const stored of change.find(SECRETS_BY_ACCOUNT, accountKey(namespace, name))) {
    if (!awaitsToken(stored)) continue;
    const secret = await change.reveal(Secret, stored.metadata.name, namespace);
    if (secret) await issuer.fill(change, account, secret);
  }
}

const lists = (references: { name: string }[], { metadata }: Secret) =>
  references.some(({ name }) => name === metadata.name);

const listing = (references: { name: string }[], secret: Secret) =>
  lists(references, secret) ? references : [...references, { name: secret.metadata.name }];

function list(change: Change, account: ServiceAccount, token: Secret, pullSecret: Secret): void {
  const secrets = listing(listing(account.secrets, token), pullSecret);
  const imagePullSecrets = listing(account.imagePullSecrets, pullSecret);
  if (secrets !== account.secrets || imagePullSecrets !== account.imagePullSecrets)
    change.put(ServiceAccount, { ...account, secrets, imagePullSecrets });
}
