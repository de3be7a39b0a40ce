import { Secret, ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import {
  accountNameOf,
  isPullSecret,
  isPullToken,
  PULL_SECRETS_BY_TOKEN,
  SECRETS_BY_ACCOUNT,
  tokenNameOf,
} from './layout.js';

/** Deletes a Secret. A pull secret and its token go together, and their account stops listing them. */
export function revoke(change: Change, secret: Secret): void {
  deleteAndUnlist(change, [secret, ...partnersOf(change, secret)]);
}

/** The token of a pull secret, or the pull secrets of a token. */
export function partnersOf(change: Change, secret: Secret): Secret[] {
  const [key] = SECRETS_BY_ACCOUNT.keys(secret);
  if (key === undefined) return [];
  const { name, namespace } = secret.metadata;
  if (isPullToken(secret)) return change.find(PULL_SECRETS_BY_TOKEN, `${key}/${name}`);
  const token = isPullSecret(secret) ? change.get(Secret, tokenNameOf(secret) ?? '', namespace) : undefined;
  return token && isPullToken(token) && accountNameOf(token) === accountNameOf(secret) ? [token] : [];
}

/**
 * For secrets of one account. Past the first two, which may be a pair, it stops when the append is full.
 * The rest hold no token that still works, and the controller deletes them.
 */
export function deleteAndUnlist(change: Change, secrets: readonly Secret[]): void {
  const [first] = secrets;
  if (!first) return;
  const deleted = new Set<string>();
  for (const secret of secrets) {
    if (deleted.size >= 2 && change.isFull) break;
    change.delete(Secret, secret);
    deleted.add(secret.metadata.name);
  }
  const accountName = accountNameOf(first);
  const account = accountName && change.get(ServiceAccount, accountName, first.metadata.namespace);
  if (!account) return;
  const isOther = ({ name }: { name: string }) => !deleted.has(name);
  change.put(ServiceAccount, {
    ...account,
    secrets: account.secrets.filter(isOther),
    imagePullSecrets: account.imagePullSecrets.filter(isOther),
  });
}
