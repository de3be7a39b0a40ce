import { Secret, ServiceAccount } from '@postern/api';
import type { Change } from '@postern/event-store';
import { accountNameOf, isPullSecret, isPullToken, SECRETS_BY_ACCOUNT, tokenNameOf } from './layout.js';

/** Deletes a Secret. A pull secret and its token go together, and their account stops listing them. */
export function revoke(change: Change, secret: Secret): void {
  for (const gone of [secret, ...partnersOf(change, secret)]) deleteAndUnlist(change, gone);
}

/** The token of a pull secret, or the pull secrets of a token. */
export function partnersOf(change: Change, secret: Secret): Secret[] {
  const siblings = () =>
    SECRETS_BY_ACCOUNT.keys(secret).flatMap((key) => change.find(SECRETS_BY_ACCOUNT, key));
  if (isPullSecret(secret)) return siblings().filter((token) => carries(secret, token));
  return isPullToken(secret) ? siblings().filter((pullSecret) => carries(pullSecret, secret)) : [];
}

const carries = (pullSecret: Secret, token: Secret) =>
  isPullSecret(pullSecret) && isPullToken(token) && tokenNameOf(pullSecret) === token.metadata.name;

export function deleteAndUnlist(change: Change, secret: Secret): void {
  change.delete(Secret, secret);
  const accountName = accountNameOf(secret);
  const account = accountName && change.get(ServiceAccount, accountName, secret.metadata.namespace);
  if (!account) return;
  const isOther = ({ name }: { name: string }) => name !== secret.metadata.name;
  change.put(ServiceAccount, {
    ...account,
    secrets: account.secrets.filter(isOther),
    imagePullSecrets: account.imagePullSecrets.filter(isOther),
  });
}
