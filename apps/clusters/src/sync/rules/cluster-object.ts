/** The objects of a connected cluster, as far as Postern reads them. */
import { RBAC_GROUP } from '@postern/api';
import { MANAGED_LABELS } from '@postern/clusters';

export interface ClusterObject {
  metadata: {
    name: string;
    namespace?: string;
    uid: string;
    resourceVersion: string;
    labels?: Record<string, string>;
    deletionTimestamp?: string;
  };
  [field: string]: unknown;
}

export const RBAC_VERSION = `${RBAC_GROUP}/v1`;
export const NAMESPACES = '/api/v1/namespaces';
export const BINDING_KINDS: readonly string[] = ['ClusterRoleBinding', 'RoleBinding'];
export const RBAC_KINDS = [...BINDING_KINDS, 'ClusterRole', 'Role'];

/** Without a namespace, that of a Role or a RoleBinding spans all of them. */
export const rbacCollection = (kind: string, namespace?: string) =>
  `/apis/${RBAC_VERSION}${namespace ? `/namespaces/${namespace}` : ''}/${kind.toLowerCase()}s`;

export const isRoleCopy = ({ metadata }: { metadata: { labels?: Record<string, string> } }) =>
  metadata.labels?.[MANAGED_LABELS.roleCopy] !== undefined;

/** Names an object in a message. */
export const nameOf = (kind: string, { name, namespace }: { name: string; namespace?: string }) =>
  `${kind} ${namespace ? `${namespace}/` : ''}${name}`;
