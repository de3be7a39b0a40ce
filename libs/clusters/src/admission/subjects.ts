/** People get access in Postern, where it has a history and can be revoked. A binding in the cluster has neither. */
import { RBAC_GROUP } from '@postern/api';
import { MANAGED_LABELS, PREFIX } from '../names.js';
import type { AdmissionPolicy } from './policy.js';

const BINDINGS = {
  apiGroup: RBAC_GROUP,
  resources: ['rolebindings', 'clusterrolebindings'],
  operations: ['CREATE', 'UPDATE'],
};

const variablesFor = (cluster: string) => ({
  project: "has(request.namespace) ? request.namespace : ''",
  added: `!has(object.subjects) ? []
    : object.subjects.filter(s, oldObject == null || !has(oldObject.subjects) || !(s in oldObject.subjects))`,
  people: "variables.added.filter(s, s.kind != 'ServiceAccount')",
  isThroughPostern: `request.userInfo.username.startsWith('${PREFIX}')`,
  // Only `oc adm policy` writes under oc's own name. Its other commands name a field manager of kubectl.
  isFromOcAdm: `has(object.metadata.managedFields) && object.metadata.managedFields.exists(entry,
      entry.manager in ['oc', 'oc.exe'] && has(entry.fieldsV1) && 'f:subjects' in entry.fieldsV1)`,
  advice: `'To give a person access, run: postern grant ' + object.roleRef.name
    + (variables.people[0].kind == 'Group' ? ' --group ' : ' ') + variables.people[0].name
    + (object.roleRef.kind == 'Role' ? ' --local-role' : '')
    + (variables.project == '' ? ' --cluster' : ' -n ' + variables.project) + ' --on ${cluster}'`,
});

export const subjectsPolicy = (cluster: string): AdmissionPolicy => ({
  ...BINDINGS,
  name: 'postern-subjects',
  action: 'Deny',
  variables: {
    ...variablesFor(cluster),
    // A project's members can act as its accounts, so these are held to the same rule.
    isTenant: `variables.isThroughPostern
      || (request.userInfo.username.startsWith('system:serviceaccount:' + variables.project + ':')
        && namespaceObject != null && has(namespaceObject.metadata.labels)
        && '${MANAGED_LABELS.projectUid}' in namespaceObject.metadata.labels)`,
  },
  validations: [
    {
      holds: `!variables.isTenant || size(variables.people) == 0
        || (variables.isClusterAdmin && !(variables.isThroughPostern && variables.isFromOcAdm))`,
      message: "'a binding in the cluster is for service accounts. ' + variables.advice",
    },
    {
      holds: `!variables.isTenant || variables.isClusterAdmin
        || variables.added.all(s, s.kind != 'ServiceAccount' || !has(s.namespace) || s.namespace == variables.project)`,
      message: "'a binding may name only service accounts of its own namespace'",
    },
    {
      holds: `variables.people.all(s, !s.name.startsWith('${PREFIX}')) || variables.isClusterAdmin`,
      message: `'the users and groups whose names begin with "${PREFIX}" get their access from Postern'`,
    },
  ],
});

/** A cluster-admin may bind the cluster's own users, and may mistake them for Postern's. */
export const subjectsWarning = (cluster: string): AdmissionPolicy => ({
  ...BINDINGS,
  name: 'postern-subjects-warning',
  action: 'Warn',
  variables: variablesFor(cluster),
  validations: [
    {
      holds: `!variables.isThroughPostern || variables.people.all(s, s.name.startsWith('system:'))
        || variables.isFromOcAdm || !variables.isClusterAdmin`,
      message: `'this binding names a user or group of the cluster, and gives nothing to a user of Postern. ' + variables.advice`,
    },
  ],
});
