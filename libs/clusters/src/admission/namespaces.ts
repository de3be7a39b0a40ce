import { MANAGED_LABELS } from '../names.js';
import type { AdmissionPolicy } from './policy.js';

const labelsOf = (object: string) =>
  `${object} != null && has(${object}.metadata.labels) ? ${object}.metadata.labels : {}`;
const ownersOf = (object: string) =>
  `(has(${object}.metadata.ownerReferences) ? ${object}.metadata.ownerReferences : [])`;

const keeps = (test: string) => `variables.changedLabels.all(key, !(${test}))`;

const { projectUid, createdFor } = MANAGED_LABELS;

export const NAMESPACES: AdmissionPolicy = {
  name: 'postern-namespaces',
  action: 'Deny',
  apiGroup: '',
  // A write to either subresource can change labels too.
  resources: ['namespaces', 'namespaces/status', 'namespaces/finalize'],
  operations: ['CREATE', 'UPDATE', 'DELETE'],
  variables: {
    before: labelsOf('oldObject'),
    after: labelsOf('object'),
    changedLabels: `request.operation == 'DELETE' ? []
      : variables.before.filter(key, !(key in variables.after) || variables.after[key] != variables.before[key])
        + variables.after.filter(key, !(key in variables.before))`,
    isManaged: `'${projectUid}' in variables.before || '${createdFor}' in variables.before`,
  },
  validations: [
    {
      holds: `${keeps(`key in ['${projectUid}', '${createdFor}']`)} || variables.isClusterAdmin`,
      message: `'only a cluster-admin may change the labels ${projectUid} and ${createdFor}'`,
    },
    {
      holds: `!variables.isManaged || ${keeps("key.startsWith('pod-security.kubernetes.io/') || key.startsWith('postern.io/')")}
        || variables.isClusterAdmin`,
      message: `'only a cluster-admin may change the pod-security.kubernetes.io and postern.io labels of a namespace that Postern manages'`,
    },
    {
      holds: `!variables.isManaged || request.operation != 'DELETE' || has(oldObject.metadata.deletionTimestamp)
        || variables.isClusterAdmin`,
      message: `'Postern manages this namespace. Use "oc delete project ' + oldObject.metadata.name + '"'`,
    },
    {
      // The garbage collector would delete the namespace with its owner.
      holds: `!variables.isManaged || request.operation != 'UPDATE'
        || ${ownersOf('object')}.all(owner, owner in ${ownersOf('oldObject')}) || variables.isClusterAdmin`,
      message: `'only a cluster-admin may give an owner to a namespace that Postern manages'`,
    },
  ],
};
