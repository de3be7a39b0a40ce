import { Secret, ServiceAccount } from '@postern/api';
import type { UnitOfWork } from '@postern/event-store';
import { SECRETS } from '../storage.js';
import { accountNameOf, isPullSecret, isPullToken, owningAccountOf, tokenNameOf } from './layout.js';

/** Deletes a Secret. A pull secret and its token go together, and their account stops listing them. */
export function revoke(uow: UnitOfWork, secret: Secret): void {
  const { name, namespace } = secret.metadata;
  deleteAndUnlist(uow, { namespace, name: accountNameOf(secret) }, [name, ...partnersOf(uow, secret)]);
}

/** The name of a pull secret's token, or the names of a token's pull secrets. */
export function partnersOf(uow: UnitOfWork, secret: Secret): string[] {
  const account = owningAccountOf(secret);
  if (account === undefined) return [];
  const { name: tokenName, namespace } = secret.metadata;
  if (isPullToken(secret))
    return uow.find(SECRETS.where({ account, tokenName }, namespace)).map(({ name }) => name);
  const token = isPullSecret(secret) ? uow.get(Secret, tokenNameOf(secret) ?? '', namespace) : undefined;
  return token && isPullToken(token) && accountNameOf(token) === account ? [token.metadata.name] : [];
}

/**
 * For secrets of one account. Past the first two, which may be a pair, it stops when the append is full.
 * The rest hold no token that still works, and the reconciler deletes them.
 */
export function deleteAndUnlist(
  uow: UnitOfWork,
  { namespace, name: accountName }: { namespace?: string; name: string | undefined },
  secrets: readonly string[],
): void {
  const deleted = new Set<string>();
  for (const name of secrets) {
    if (deleted.size >= 2 && uow.isFull) break;
    uow.delete(Secret, { metadata: { name, namespace } });
    deleted.add(name);
  }
  const account = deleted.size > 0 && accountName && uow.get(ServiceAccount, accountName, namespace);
  if (!account) return;
  const isOther = ({ name }: { name: string }) => !deleted.has(name);
  uow.put(ServiceAccount, {
    ...account,
    secrets: account.secrets.filter(isOther),
    imagePullSecrets: account.imagePullSecrets.filter(isOther),
  });
}
