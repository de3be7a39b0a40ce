import { RBAC_GROUP } from '@postern/api';
import { MANAGED_LABELS, PREFIX } from '../names.js';
import type { AdmissionPolicy } from './policy.js';

/** The name counts as well as the label, or someone could create a copy before Postern does. */
export const MANAGED_ROLES: AdmissionPolicy = {
  name: 'postern-managed-roles',
  action: 'Deny',
  apiGroup: RBAC_GROUP,
  resources: ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'],
  operations: ['CREATE', 'UPDATE', 'DELETE'],
  variables: {
    isManaged: `[object, oldObject].exists(o, o != null && (o.metadata.name.startsWith('${PREFIX}')
      || (has(o.metadata.labels) && '${MANAGED_LABELS.roleCopy}' in o.metadata.labels)))`,
    isTerminating: 'namespaceObject != null && has(namespaceObject.metadata.deletionTimestamp)',
  },
  validations: [
    {
      holds: `!variables.isManaged || (request.operation == 'DELETE' && variables.isTerminating)
        || variables.isClusterAdmin`,
      message: `'Postern manages the roles and bindings whose names begin with "${PREFIX}". Change access with "postern grant" and "postern revoke"'`,
    },
  ],
};
