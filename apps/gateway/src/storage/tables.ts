import { CertificateRevocation, ClusterRoleBinding, Group, KINDS, Namespace } from '@postern/api';
import { OAuthAccessToken, RoleBinding, SigningKey, storedSizeOf, type Kind } from '@postern/api';
import { AccountTokenRevocation, Cluster, LoginSession, RefreshToken } from '@postern/api';
import { bindingTable, POLICY_INDEX } from '@postern/decision-index';
import { column, indexed, ObjectTable, POSITION, type Storage } from '@postern/event-store';
import type { PersonalObject } from './personal-objects.js';
import { PROJECT_INDEX, projectTable } from './project-index.js';

/** A watch begins with the oldest objects. */
const LISTED = { position: indexed(POSITION) };
/** `size` is what the project's quota counts. */
const IN_PROJECT = { ...LISTED, size: column.number(storedSizeOf) };

function tableOf(kind: Kind) {
  switch (kind) {
    case Namespace:
      return projectTable(LISTED);
    case RoleBinding:
      return bindingTable(RoleBinding, IN_PROJECT);
    case ClusterRoleBinding:
      return bindingTable(ClusterRoleBinding, LISTED);
    case OAuthAccessToken:
    case LoginSession:
    case RefreshToken:
      return new ObjectTable<PersonalObject>(kind, {
        ...LISTED,
        userName: indexed(column.key(({ userName }: PersonalObject) => userName)),
      });
    default:
      return new ObjectTable(kind, kind.namespaced ? IN_PROJECT : LISTED);
  }
}

export const STORAGE: Storage = {
  tables: KINDS.filter(({ storage }) => storage.type === 'log').map(tableOf),
  inMemory: [Group, CertificateRevocation, AccountTokenRevocation, SigningKey, Cluster],
  indexes: [POLICY_INDEX, PROJECT_INDEX],
  // Room for the tokens and users of about 4,000 callers.
  cacheBytes: 10 * 1024 * 1024,
};
