import { Secret, ServiceAccount } from '@postern/api';
import { asKey, type UnitOfWork } from '@postern/event-store';
import type { SecretIssuer } from '../secrets/issuer.js';
import { deleteAndUnlist } from '../secrets/revocation.js';
import { SECRETS, type SecretRow } from '../storage.js';

/** Each needs a signature, and may hold a megabyte of other data. Their events trigger the reconciler for the rest. */
const TOKENS_PER_APPEND = 8;

const secretsOf = (uow: UnitOfWork, { namespace, name }: ServiceAccount['metadata']) =>
  uow.find(SECRETS.where({ account: name }, namespace));

/** Deletes the secrets of an account that is gone, and a pull secret or its token if the other is missing. */
export function removeOrphans(uow: UnitOfWork, namespace: string, name: string): void {
  const account = uow.get(ServiceAccount, name, namespace);
  const secrets = secretsOf(uow, { namespace, name });
  const isOfOtherAccount = ({ accountUid }: SecretRow) =>
    !account || (accountUid || account.metadata.uid) !== account.metadata.uid;
  const own = secrets.filter((secret) => !isOfOtherAccount(secret));
  const tokens = new Set<string | undefined>(
    own.filter((each) => each.isPullToken).map((each) => asKey(each.name)),
  );
  const carried = new Set(own.map(({ tokenName }) => tokenName));
  const lacksPartner = (secret: SecretRow) =>
    secret.isPullSecret
      ? !tokens.has(secret.tokenName)
      : secret.isPullToken && !carried.has(asKey(secret.name));
  const orphans = secrets.filter((secret) => isOfOtherAccount(secret) || lacksPartner(secret));
  deleteAndUnlist(
    uow,
    { namespace, name },
    orphans.map((secret) => secret.name),
  );
}

/** Ensures that an account lists a token and a pull secret. One that an edit has only unlisted is listed again. */
export function ensureSecrets(uow: UnitOfWork, issuer: SecretIssuer, account: ServiceAccount): void {
  const secrets = secretsOf(uow, account.metadata).filter(
    ({ accountUid }) => accountUid === account.metadata.uid,
  );
  const tokens = secrets.filter(({ isToken, isPullToken }) => isToken && !isPullToken);
  const token =
    tokens.find(isAmong(account.secrets)) ??
    tokens.find(({ hasGeneratedName }) => hasGeneratedName) ??
    issuer.addToken(uow, account).metadata;
  const pullSecrets = secrets.filter(({ isPullSecret }) => isPullSecret);
  const pullSecret =
    pullSecrets.find(isAmong(account.imagePullSecrets)) ??
    pullSecrets[0] ??
    issuer.addPullSecret(uow, account).metadata;
  list(uow, account, token, pullSecret);
}

/** For an account that the same unit of work creates. It runs no query, so creating many projects at once is cheap. */
export function createSecrets(uow: UnitOfWork, issuer: SecretIssuer, account: ServiceAccount): void {
  list(uow, account, issuer.addToken(uow, account).metadata, issuer.addPullSecret(uow, account).metadata);
}

/** Writes a token into the token Secrets that users have created or emptied. */
export function populateTokens(uow: UnitOfWork, issuer: SecretIssuer, account: ServiceAccount) {
  const waiting = secretsOf(uow, account.metadata).filter(({ awaitsToken }) => awaitsToken);
  uow.batch(waiting.slice(0, TOKENS_PER_APPEND), ({ name, namespace }) => {
    const secret = uow.reveal(Secret, name, namespace);
    if (secret) issuer.populate(uow, account, secret);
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

function list(uow: UnitOfWork, account: ServiceAccount, token: Named, pullSecret: Named): void {
  const secrets = listing(listing(account.secrets, token), pullSecret);
  const imagePullSecrets = listing(account.imagePullSecrets, pullSecret);
  if (secrets !== account.secrets || imagePullSecrets !== account.imagePullSecrets)
    uow.put(ServiceAccount, { ...account, secrets, imagePullSecrets });
}
