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
  tokenNameOf,
} from '../secrets/layout.js';
import { deleteAndUnlist } from '../secrets/revoking.js';

/** Each takes a signature, and may have a megabyte of other data. Their events bring the controller back for more. */
const TOKENS_PER_APPEND = 8;

/** Deletes the secrets that name an account which is gone, and either half of a broken pair. */
export function removeStrays(change: Change, namespace: string, name: string): void {
  const account = change.get(ServiceAccount, name, namespace);
  const secrets = change.find(SECRETS_BY_ACCOUNT, accountKey(namespace, name));
  const isForeign = (secret: Secret) =>
    !account || (accountUidOf(secret) || account.metadata.uid) !== account.metadata.uid;
  const own = secrets.filter((secret) => !isForeign(secret));
  const tokens = new Set<string | undefined>(own.filter(isPullToken).map(({ metadata }) => metadata.name));
  const carried = new Set(own.filter(isPullSecret).map(tokenNameOf));
  const isHalf = (secret: Secret) =>
    isPullSecret(secret)
      ? !tokens.has(tokenNameOf(secret))
      : isPullToken(secret) && !carried.has(secret.metadata.name);
  deleteAndUnlist(
    change,
    secrets.filter((secret) => isForeign(secret) || isHalf(secret)),
  );
}

/** Makes an account list a token and a pull secret. One that an edit has only unlisted is listed again. */
export function equip(change: Change, issuer: SecretIssuer, account: ServiceAccount): void {
  const { name, namespace, uid } = account.metadata;
  const secrets = change
    .find(SECRETS_BY_ACCOUNT, accountKey(namespace, name))
    .filter((secret) => accountUidOf(secret) === uid);
  const tokens = secrets.filter((secret) => isToken(secret) && !isPullToken(secret));
  const token =
    tokens.find(isAmong(account.secrets)) ??
    tokens.find(({ metadata }) => metadata.generateName === tokenPrefixOf(account)) ??
    issuer.addToken(change, account);
  const pullSecrets = secrets.filter(isPullSecret);
  const pullSecret =
    pullSecrets.find(isAmong(account.imagePullSecrets)) ??
    pullSecrets[0] ??
    issuer.addPullSecret(change, account);
  list(change, account, token, pullSecret);
}

/** For an account that this very decision makes. It reads no set, which keeps many projects at once cheap. */
export function equipNew(change: Change, issuer: SecretIssuer, account: ServiceAccount): void {
  list(change, account, issuer.addToken(change, account), issuer.addPullSecret(change, account));
}

/** Fills the token Secrets that users have made or emptied. */
export function fillWaiting(change: Change, issuer: SecretIssuer, account: ServiceAccount) {
  const { name, namespace } = account.metadata;
  const waiting = change.find(SECRETS_BY_ACCOUNT, accountKey(namespace, name)).filter(awaitsToken);
  change.batch(waiting.slice(0, TOKENS_PER_APPEND), ({ metadata }) => {
    const secret = change.reveal(Secret, metadata.name, namespace);
    if (secret) issuer.fill(change, account, secret);
  });
}

function isAmong(references: { name: string }[]): (secret: Secret) => boolean {
  const names = new Set(references.map(({ name }) => name));
  return ({ metadata }) => names.has(metadata.name);
}

const listing = (references: { name: string }[], secret: Secret) =>
  isAmong(references)(secret) ? references : [...references, { name: secret.metadata.name }];

function list(change: Change, account: ServiceAccount, token: Secret, pullSecret: Secret): void {
  const secrets = listing(listing(account.secrets, token), pullSecret);
  const imagePullSecrets = listing(account.imagePullSecrets, pullSecret);
  if (secrets !== account.secrets || imagePullSecrets !== account.imagePullSecrets)
    change.put(ServiceAccount, { ...account, secrets, imagePullSecrets });
}
