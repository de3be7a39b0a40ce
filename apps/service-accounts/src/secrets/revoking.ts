import { Secret, ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import { SECRETS } from '../storage.js';
import { accountNameOf, isPullSecret, isPullToken, owningAccountOf, tokenNameOf } from './layout.js';

/** Deletes a Secret. A pull secret and its token go together, and their account stops listing them. */
export function revoke(change: Change, secret: Secret): void {
  const { name, namespace } = secret.metadata;
  deleteAndUnlist(change, { namespace, name: accountNameOf(secret) }, [name, ...partnersOf(change, secret)]);
}

/** The name of a pull secret's token, or the names of a token's pull secrets. */
export function partnersOf(change: Change, secret: Secret): string[] {
  const account = owningAccountOf(secret);
  if (account === undefined) return [];
  const { name: tokenName, namespace } = secret.metadata;
  if (isPullToken(secret))
    return change.find(SECRETS.where({ account, tokenName }, namespace)).map(({ name }) => name);
  const token = isPullSecret(secret) ? change.get(Secret, tokenNameOf(secret) ?? '', namespace) : undefined;
  return token && isPullToken(token) && accountNameOf(token) === account ? [token.metadata.name] : [];
}

/**
 * For secrets of one account. Past the first two, which may be a pair, it stops when the append is full.
 * The rest hold no token that still works, and the controller deletes them.
 */
export function deleteAndUnlist(
  change: Change,
  { namespace, name: accountName }: { namespace?: string | undefined; name: string | undefined },
  secrets: readonly string[],
): void {
  const deleted = new Set<string>();
  for (const name of secrets) {
    if (deleted.size >= 2 && change.isFull) break;
    change.delete(Secret, { metadata: { name, namespace } });
    deleted.add(name);
  }
  const account = deleted.size > 0 && accountName && change.get(ServiceAccount, accountName, namespace);
  if (!account) return;
  const isOther = ({ name }: { name: string }) => !deleted.has(name);
  change.put(ServiceAccount, {
    ...account,
    secrets: account.secrets.filter(isOther),
    imagePullSecrets: account.imagePullSecrets.filter(isOther),
  });
}
