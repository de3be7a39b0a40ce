export const RBAC = '/apis/rbac.authorization.k8s.io/v1';
export const PROJECTS = '/apis/project.openshift.io/v1/projects';
export const GROUPS = '/apis/user.openshift.io/v1/groups';
export const TABLE = { accept: 'application/json;as=Table;v=v1;g=meta.k8s.io,application/json' };

export const configMaps = (project: string) => `/api/v1/namespaces/${project}/configmaps`;
export const secrets = (project: string) => `/api/v1/namespaces/${project}/secrets`;
export const roleBindings = (project: string) => `${RBAC}/namespaces/${project}/rolebindings`;

export const configMap = (name: string, data = {}, labels?: object) => ({
  apiVersion: 'v1',
  kind: 'ConfigMap',
  metadata: { name, labels },
  data,
});

export const secret = (name: string, stringData: object) => ({
  apiVersion: 'v1',
  kind: 'Secret',
  metadata: { name },
  stringData,
});

export const binding = (name: string, role: string, subject: string, kind = 'User') => ({
  metadata: { name },
  roleRef: { kind: 'ClusterRole', name: role },
  subjects: [{ kind, name: subject }],
});

export const namesOf = ({ items }) => items.map(({ metadata }) => metadata.name);

let projects = 0;

/** A project that no other test uses. */
export async function newProject(admin, name = `project-${++projects}`): Promise<string> {
  await admin.create('/api/v1/namespaces', { metadata: { name } });
  return name;
}

/** The position of the administrator's last change. Unlike the log's head, no reconciler moves it. */
export async function lastWrite(stack): Promise<number> {
  const actor = '"actor":{"name":"system:admin"';
  const [{ position }] = await stack.sql(
    'select max(position) as position from log.events where strpos(event, $1) > 0',
    [actor],
  );
  if (!position) throw new Error('the administrator has changed nothing');
  return Number(position);
}
