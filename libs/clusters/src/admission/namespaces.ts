import { MANAGED_LABELS, SCOPED_EXTRA } from '../names.js';
import { type AdmissionPolicy, hasExtra } from './policy.js';

const labelsOf = (object: string) =>
  `${object} != null && has(${object}.metadata.labels) ? ${object}.metadata.labels : {}`;
const ownersOf = (object: string) =>
  `(has(${object}.metadata.ownerReferences) ? ${object}.metadata.ownerReferences : [])`;
const finalizersOf = (object: string) =>
  `(has(${object}.spec) && has(${object}.spec.finalizers) ? ${object}.spec.finalizers : [])`;

/** In every namespace, as the namespace controller may. */
const MAY_FINALIZE = `!${hasExtra(SCOPED_EXTRA)}
  && authorizer.group('').resource('namespaces').subresource('finalize').check('update').allowed()`;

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
      message: `'Postern manages this namespace. To delete the project, with its namespaces in ALL clusters, use "oc delete project '
        + oldObject.metadata.name + '"'`,
    },
    {
      // The garbage collector would delete the namespace with its owner.
      holds: `!variables.isManaged || request.operation != 'UPDATE'
        || ${ownersOf('object')}.all(owner, owner in ${ownersOf('oldObject')}) || variables.isClusterAdmin`,
      message: `'only a cluster-admin may give an owner to a namespace that Postern manages'`,
    },
    {
      // The namespace would be deleted without its accounts and bindings, and the next one of that name would have them.
      holds: `!variables.isManaged || request.operation != 'UPDATE'
        || ${finalizersOf('oldObject')}.all(name, name in ${finalizersOf('object')}) || (${MAY_FINALIZE})`,
      message: `'only a cluster-admin may remove a finalizer from a namespace that Postern manages'`,
    },
  ],
};
