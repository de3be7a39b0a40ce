import { Secret, ServiceAccount } from '@postern/api';
import { asKey, type Change } from '@postern/event-store';
import type { SecretIssuer } from '../secrets/issuer.js';
import { deleteAndUnlist } from '../secrets/revoking.js';
import { SECRETS, type SecretRow } from '../storage.js';

/** Each takes a signature, and may have a megabyte of other data. Their events bring the controller back for more. */
const TOKENS_PER_APPEND = 8;

const secretsOf = (change: Change, { namespace, name }: ServiceAccount['metadata']) =>
  change.find(SECRETS.where({ account: name }, namespace));

/** Deletes the secrets that name an account which is gone, and either half of a broken pair. */
export function removeStrays(change: Change, namespace: string, name: string): void {
  const account = change.get(ServiceAccount, name, namespace);
  const secrets = secretsOf(change, { namespace, name });
  const isForeign = ({ accountUid }: SecretRow) =>
    !account || (accountUid || account.metadata.uid) !== account.metadata.uid;
  const own = secrets.filter((secret) => !isForeign(secret));
  const tokens = new Set<string | undefined>(
    own.filter((each) => each.isPullToken).map((each) => asKey(each.name)),
  );
  const carried = new Set(own.map(({ tokenName }) => tokenName));
  const isHalf = (secret: SecretRow) =>
    secret.isPullSecret
      ? !tokens.has(secret.tokenName)
      : secret.isPullToken && !carried.has(asKey(secret.name));
  const strays = secrets.filter((secret) => isForeign(secret) || isHalf(secret));
  deleteAndUnlist(
    change,
    { namespace, name },
    strays.map((secret) => secret.name),
  );
}

/** Makes an account list a token and a pull secret. One that an edit has only unlisted is listed again. */
export function equip(change: Change, issuer: SecretIssuer, account: ServiceAccount): void {
  const secrets = secretsOf(change, account.metadata).filter(
    ({ accountUid }) => accountUid === account.metadata.uid,
  );
  const tokens = secrets.filter(({ isToken, isPullToken }) => isToken && !isPullToken);
  const token =
    tokens.find(isAmong(account.secrets)) ??
    tokens.find(({ hasGeneratedName }) => hasGeneratedName) ??
    issuer.addToken(change, account).metadata;
  const pullSecrets = secrets.filter(({ isPullSecret }) => isPullSecret);
  const pullSecret =
    pullSecrets.find(isAmong(account.imagePullSecrets)) ??
    pullSecrets[0] ??
    issuer.addPullSecret(change, account).metadata;
  list(change, account, token, pullSecret);
}

/** For an account that this very decision makes. It reads no set, which keeps many projects at once cheap. */
export function equipNew(change: Change, issuer: SecretIssuer, account: ServiceAccount): void {
  list(
    change,
    account,
    issuer.addToken(change, account).metadata,
    issuer.addPullSecret(change, account).metadata,
  );
}

/** Fills the token Secrets that users have made or emptied. */
export function fillWaiting(change: Change, issuer: SecretIssuer, account: ServiceAccount) {
  const waiting = secretsOf(change, account.metadata).filter(({ awaitsToken }) => awaitsToken);
  change.batch(waiting.slice(0, TOKENS_PER_APPEND), ({ name, namespace }) => {
    const secret = change.reveal(Secret, name, namespace);
    if (secret) issuer.fill(change, account, secret);
  });
}

interface Named {
  name: string;
}

function isAmong(references: Named[]): (secret: Named) => boolean {
  const names = new Set(references.map(({ name }) => name));
  return ({ name }) => names.has(name);
}

const listing = (references: Named[], secret: Named) =>
  isAmong(references)(secret) ? references : [...references, { name: secret.name }];

function list(change: Change, account: ServiceAccount, token: Named, pullSecret: Named): void {
  const secrets = listing(listing(account.secrets, token), pullSecret);
  const imagePullSecrets = listing(account.imagePullSecrets, pullSecret);
  if (secrets !== account.secrets || imagePullSecrets !== account.imagePullSecrets)
    change.put(ServiceAccount, { ...account, secrets, imagePullSecrets });
}
