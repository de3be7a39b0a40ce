/** Manifests and paths, as the policy's tests need them. */
import { expectStatus } from '@postern/testing';

const RBAC_GROUP = 'rbac.authorization.k8s.io';
export const RBAC = `/apis/${RBAC_GROUP}/v1`;
export const LEGACY = '/apis/authorization.openshift.io/v1';
export const PROJECTS = '/apis/project.openshift.io/v1/projects';
export const PROJECT_REQUESTS = '/apis/project.openshift.io/v1/projectrequests';
export const USERS = '/apis/user.openshift.io/v1';
export const EXPIRES_AT = 'postern.io/expires-at';
export const CLUSTERS = 'postern.io/clusters';

export const user = (name) => ({ kind: 'User', apiGroup: RBAC_GROUP, name });
export const group = (name) => ({ kind: 'Group', apiGroup: RBAC_GROUP, name });
export const account = (name, namespace) => ({ kind: 'ServiceAccount', name, namespace });

export const rule = (verbs, resources, apiGroup = '') => ({
  verbs: verbs.split(' '),
  apiGroups: [apiGroup],
  resources: resources.split(' '),
});

/** `place` is `project/name`, or a name alone for the cluster-wide kind. */
function manifest(noun, place, fields, metadata) {
  const [name, namespace] = place.split('/').reverse();
  const kind = namespace ? noun : `Cluster${noun}`;
  return { apiVersion: `${RBAC_GROUP}/v1`, kind, metadata: { name, namespace, ...metadata }, ...fields };
}

export const role = (place, rules, metadata) => manifest('Role', place, { rules }, metadata);

/** `granted` is a cluster role's name, or `Role/name`. */
export function binding(place, granted, subjects, expiresAt) {
  const [name, kind = 'ClusterRole'] = granted.split('/').reverse();
  const metadata = expiresAt && { annotations: { [EXPIRES_AT]: new Date(expiresAt).toISOString() } };
  const roleRef = { apiGroup: RBAC_GROUP, kind, name };
  return manifest('RoleBinding', place, { roleRef, subjects: [subjects].flat() }, metadata);
}

/** The same binding, only on these clusters. */
export const on = (clusters, { metadata, ...fields }) => ({
  ...fields,
  metadata: { ...metadata, annotations: { ...metadata.annotations, [CLUSTERS]: clusters } },
});

export const storedGroup = (name, users) => ({
  apiVersion: 'user.openshift.io/v1',
  kind: 'Group',
  metadata: { name },
  users,
});

export function collectionOf({ apiVersion, kind, metadata: { namespace } }) {
  const root = apiVersion === 'v1' ? '/api' : '/apis';
  return `${root}/${apiVersion}${namespace ? `/namespaces/${namespace}` : ''}/${kind.toLowerCase()}s`;
}

export const pathOf = (object) => `${collectionOf(object)}/${encodeURIComponent(object.metadata.name)}`;

export const post = (client, object) => client.post(collectionOf(object), object);

export async function create(client, ...objects) {
  for (const object of objects) await client.create(collectionOf(object), object);
}

export const newProject = (client, name) => client.create(PROJECT_REQUESTS, { metadata: { name } });

export const read = async (client, path) => expectStatus(await client.get(path), 200).body;

export const namesIn = async (client, path) =>
  (await read(client, path)).items.map(({ metadata }) => metadata.name);

/** An answer's code with its message, for one comparison. */
export const outcomeOf = ({ status, body }) => (status < 300 ? status : `${status} ${body.message}`);

/** Reads `verb resource[/subresource][.group] [in project] [named name]`. */
export function action(words) {
  const [verb, target] = words.split(' ');
  const [path, ...apiGroup] = target.split('.');
  const [resource, subresource] = path.split('/');
  const [namespace, name] = [/ in (\S+)/, / named (\S+)/].map((pattern) => pattern.exec(words)?.[1]);
  return { verb, group: apiGroup.join('.'), resource, subresource, namespace, name };
}

/** What the gateway decides for the caller. */
export async function may(client, words) {
  const review = { spec: { resourceAttributes: action(words) } };
  return (await client.create('/apis/authorization.k8s.io/v1/selfsubjectaccessreviews', review)).status
    .allowed;
}

export const ask = (client, plural, spec) => client.post(`/apis/postern.io/v1/${plural}`, { spec });

export const answer = async (client, plural, spec) =>
  expectStatus(await ask(client, plural, spec), 201).body.status;

export const referenceTo = ({ apiVersion, kind, metadata: { name, uid } }) => ({
  apiVersion,
  kind,
  name,
  uid,
});

export const ownedBy = (object, ...owners) => ({
  ...object,
  metadata: { ...object.metadata, ownerReferences: owners.map(referenceTo) },
});

/** The names of an object's owners, or `gone`. */
export async function ownersOf(client, object) {
  const { status, body } = expectStatus(await client.get(pathOf(object)), 200, 404);
  return status === 404 ? 'gone' : (body.metadata.ownerReferences ?? []).map(({ name }) => name);
}
