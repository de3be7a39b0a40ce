import { meaningOf } from '../meaning.js';

const RBAC = 'rbac.authorization.k8s.io/v1';

const kindOf = (kind, apiVersion, namespaced) => ({
  kind,
  /** The collection's URL. */
  path: (namespace) =>
    `${apiVersion === 'v1' ? '/api' : '/apis'}/${apiVersion}${namespaced ? `/namespaces/${namespace}` : ''}/${kind.toLowerCase()}s`,
  object: (name, { metadata, ...fields } = {}) => ({
    apiVersion,
    kind,
    metadata: { name, ...metadata },
    ...fields,
  }),
});

export const KINDS = {
  ConfigMap: kindOf('ConfigMap', 'v1', true),
  Secret: kindOf('Secret', 'v1', true),
  ServiceAccount: kindOf('ServiceAccount', 'v1', true),
  Namespace: kindOf('Namespace', 'v1', false),
  Role: kindOf('Role', RBAC, true),
  ClusterRole: kindOf('ClusterRole', RBAC, false),
  RoleBinding: kindOf('RoleBinding', RBAC, true),
  ClusterRoleBinding: kindOf('ClusterRoleBinding', RBAC, false),
};

export const sendApply = (client, url, body, query) =>
  client.patch(`${url}?${new URLSearchParams(query)}`, body, {
    'content-type': 'application/apply-patch+yaml',
  });

/** Each manager's fields, without the times. */
export function managersOf({ metadata }) {
  const entries = (metadata?.managedFields ?? []).map(({ manager, operation, apiVersion, fieldsV1 }) => [
    `${manager} ${operation} ${apiVersion}`,
    fieldsV1,
  ]);
  return Object.fromEntries(entries);
}

const isOwnSecret = ({ name }) => !/-(token|dockercfg)-\w{5}$/.test(name);

/** The meaning with the managers, and without what only one server fills in. */
export function outcomeOf(response) {
  const { body } = response;
  if (body.kind === 'Status') {
    const conflicts = body.details?.causes?.filter(({ reason }) => reason === 'FieldManagerConflict') ?? [];
    const owners = conflicts.map(({ field, message }) => `${field} ${/".*"/.exec(message)}`);
    return { ...meaningOf(response), conflicts: owners.sort() };
  }
  const { spec, secrets, imagePullSecrets, ...fields } = body;
  const own = {
    secrets: secrets?.filter(isOwnSecret) ?? null,
    imagePullSecrets: imagePullSecrets?.filter(isOwnSecret) ?? null,
  };
  const { status, body: object } = meaningOf({ ...response, body: { ...fields, ...own } });
  return { status, object, managers: managersOf(body) };
}
