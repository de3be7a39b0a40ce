import { AccountTokenRevocation, Cluster, Secret, SigningKey, secretPrefixesOf } from '@postern/api';
import { column, indexed, ObjectTable, type RowOf, type Storage } from '@postern/event-store';
import { accountUidOf, awaitsToken, isPullSecret, isPullToken, isToken } from './secrets/layout.js';
import { owningAccountOf, registryHostsOf, tokenNameOf } from './secrets/layout.js';

/** Enough to keep an account's secrets in order without reading them. Compare its texts through `asKey`. */
export const SECRETS = new ObjectTable(Secret, {
  account: column.key(owningAccountOf),
  accountUid: column.key(accountUidOf),
  isToken: column.flag(isToken),
  isPullToken: column.flag(isPullToken),
  isPullSecret: column.flag(isPullSecret),
  awaitsToken: column.flag<Secret>(awaitsToken),
  hasGeneratedName: column.flag(
    (secret: Secret) =>
      secret.metadata.generateName === secretPrefixesOf(owningAccountOf(secret) ?? '').token,
  ),
  tokenName: column.key((secret: Secret) => (isPullSecret(secret) ? tokenNameOf(secret) : undefined)),
  registryHosts: indexed(column.key(registryHostsOf)),
});

export type SecretRow = RowOf<typeof SECRETS>;

export const STORAGE: Storage = {
  tables: [SECRETS],
  inMemory: [SigningKey, Cluster, AccountTokenRevocation],
};
