import { KINDS } from '@postern/api';

export const RBAC = 'rbac.authorization.k8s.io/v1';
export const EXPIRES_AT = 'postern.io/expires-at';

/** `place` is `name` or `project/name`. */
export function object(apiVersion, kind, place, { metadata, ...fields } = {}) {
  const [name, namespace] = place.split('/').reverse();
  return { apiVersion, kind, metadata: { name, namespace, ...metadata }, ...fields };
}

export const binding = (place, role, users, metadata?) =>
  object(RBAC, 'RoleBinding', place, {
    metadata,
    roleRef: { kind: 'ClusterRole', name: role },
    subjects: users.map((name) => ({ kind: 'User', name })),
  });

export function urlOf({ apiVersion, kind, metadata: { name, namespace } }) {
  const { plural } = KINDS.find((each) => each.kind === kind);
  const root = apiVersion === 'v1' ? '/api' : '/apis';
  return `${root}/${apiVersion}${namespace ? `/namespaces/${namespace}` : ''}/${plural}/${name}`;
}

export const apply = (client, configuration, fieldManager = 'gitops', query = '') =>
  client.patch(`${urlOf(configuration)}?fieldManager=${fieldManager}${query}`, configuration, {
    'content-type': 'application/apply-patch+yaml',
  });

export const read = async (client, named) => (await client.get(urlOf(named))).body;

let projects = 0;

/** A project that no other test uses, and its admin. */
export async function newProject(stack) {
  const project = `project-${++projects}`;
  const admin = await stack.user(`admin-${projects}`);
  await admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: project } });
  return { project, admin };
}

/** How many events the requests of this user have appended. */
export async function eventsBy(stack, name) {
  const [{ count }] = await stack.sql('select count(*) from log.events where strpos(event, $1) > 0', [
    `"actor":{"name":"${name}"`,
  ]);
  return Number(count);
}
