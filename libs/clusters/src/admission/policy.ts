import { serviceAccountUserName } from '@postern/api';
import type { Manifest } from '../manifest.js';
import { ACCOUNT, SCOPED_EXTRA } from '../names.js';

const API = 'admissionregistration.k8s.io/v1';

/** Expressions are in CEL. */
export interface AdmissionPolicy {
  name: string;
  action: 'Deny' | 'Warn';
  apiGroup: string;
  resources: string[];
  operations: string[];
  /** Evaluated on first use. One may use those before it, and `isClusterAdmin`. */
  variables: Record<string, string>;
  /** `holds` must be true. `message` is an expression too. */
  validations: { holds: string; message: string }[];
}

export const hasExtra = (key: string) =>
  `(has(request.userInfo.extra) && '${key}' in request.userInfo.extra)`;

const IS_CLUSTER_ADMIN = `!${hasExtra(SCOPED_EXTRA)}
  && authorizer.group('*').resource('*').check('*').allowed()`;

const oneLine = (expression: string) => expression.replace(/\s*\n\s*/g, ' ');

/** A ValidatingAdmissionPolicy and its binding. Postern's own account is exempt. */
export function manifestsOf(policy: AdmissionPolicy): Manifest[] {
  const { name, action, apiGroup, resources, operations, variables, validations } = policy;
  const account = serviceAccountUserName(ACCOUNT.namespace, ACCOUNT.name);
  const spec = {
    failurePolicy: action === 'Deny' ? 'Fail' : 'Ignore',
    matchConstraints: {
      resourceRules: [{ apiGroups: [apiGroup], apiVersions: ['*'], operations, resources }],
    },
    matchConditions: [{ name: 'not-postern', expression: `request.userInfo.username != '${account}'` }],
    variables: Object.entries({ isClusterAdmin: IS_CLUSTER_ADMIN, ...variables }).map(
      ([name, expression]) => ({
        name,
        expression: oneLine(expression),
      }),
    ),
    validations: validations.map(({ holds, message }) => ({
      expression: oneLine(holds),
      messageExpression: oneLine(message),
      reason: 'Forbidden',
    })),
  };
  return [
    {
      collection: `/apis/${API}/validatingadmissionpolicies`,
      object: { apiVersion: API, kind: 'ValidatingAdmissionPolicy', metadata: { name }, spec },
    },
    {
      collection: `/apis/${API}/validatingadmissionpolicybindings`,
      object: {
        apiVersion: API,
        kind: 'ValidatingAdmissionPolicyBinding',
        metadata: { name },
        spec: { policyName: name, validationActions: [action] },
      },
    },
  ];
}
