import { RBAC_GROUP } from '@postern/api';
import { EXPIRING_EXTRA } from '../names.js';
import { type AdmissionPolicy, hasExtra } from './policy.js';

const addsNone = (field: string) =>
  `(!has(object.${field}) || object.${field} == null || object.${field}.all(item,
    oldObject != null && has(oldObject.${field}) && oldObject.${field} != null && item in oldObject.${field}))`;

/** A binding in a cluster never expires. A write that adds nothing is allowed, so that a chart can still be upgraded. */
export const EXPIRING_RIGHTS: AdmissionPolicy = {
  name: 'postern-expiring-rights',
  action: 'Deny',
  apiGroup: RBAC_GROUP,
  resources: ['roles', 'rolebindings', 'clusterroles', 'clusterrolebindings'],
  operations: ['CREATE', 'UPDATE'],
  variables: {},
  validations: [
    {
      holds: `!${hasExtra(EXPIRING_EXTRA)} || (${addsNone('rules')} && ${addsNone('subjects')})`,
      message: `'your access expires, and a role or binding in the cluster does not. Only someone whose access does not expire may add rules or subjects'`,
    },
  ],
};
