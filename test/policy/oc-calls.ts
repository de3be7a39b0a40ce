/** The calls that `oc`'s own commands make, for where `oc` is not installed. */
import { expectStatus } from '@postern/testing';
import {
  LEGACY,
  PROJECTS,
  PROJECT_REQUESTS,
  RBAC,
  USERS,
  account,
  binding,
  create,
  group,
} from './objects.js';
import { namesIn, pathOf, read, user } from './objects.js';

const bindingsIn = async (client, project) =>
  (await read(client, project ? `${RBAC}/namespaces/${project}/rolebindings` : `${RBAC}/clusterrolebindings`))
    .items;

function subjectOf(noun, [name, accountName], project) {
  if (noun === 'group') return group(name);
  if (name === '-z') return account(accountName, project);
  const [, namespace, robot] = /^system:serviceaccount:(.+):(.+)$/.exec(name) ?? [];
  return robot ? account(robot, namespace) : user(name);
}

async function addRole(client, project, role, subject) {
  await read(client, '/apis');
  expectStatus(await client.get(`${RBAC}/clusterroles/${role}`), 200, 404);
  const taken = (await bindingsIn(client, project)).map(({ metadata }) => metadata.name);
  const name = [role, ...taken.map((_, index) => `${role}-${index}`)].find((free) => !taken.includes(free));
  await create(client, binding(project ? `${project}/${name}` : name, role, subject));
}

async function removeSubject(client, project, role, subject) {
  for (const found of await bindingsIn(client, project)) {
    const subjects = found.subjects.filter(
      ({ kind, name }) => kind !== subject.kind || name !== subject.name,
    );
    if (subjects.length === found.subjects.length || (role && found.roleRef.name !== role)) continue;
    const path = pathOf({
      ...binding('any', 'any', []),
      kind: project ? 'RoleBinding' : 'ClusterRoleBinding',
      metadata: found.metadata,
    });
    expectStatus(
      await (subjects.length > 0 ? client.put(path, { ...found, subjects }) : client.delete(path)),
      200,
    );
  }
}

async function policy(client, project, [command, ...words]) {
  if (command === 'who-can') {
    const [verb, resource] = words;
    const path = `${LEGACY}/namespaces/${project}/localresourceaccessreviews`;
    const { kind, users, groups } = await client.create(path, { verb, resource });
    expect(kind).toBe('ResourceAccessReviewResponse');
    return [...users, ...groups];
  }
  const [, verb, clusterWide, withRole, noun] = /^(add|remove)-(cluster-)?(role-\w+-)?(user|group)$/.exec(
    command,
  );
  const role = withRole && words.shift();
  await (verb === 'add' ? addRole : removeSubject)(
    client,
    clusterWide ? undefined : project,
    role,
    subjectOf(noun, words, project),
  );
  return [];
}

const COMMANDS = {
  policy,
  async 'new-project'(client, _, [name, displayName]) {
    expect((await read(client, PROJECT_REQUESTS)).status).toBe('Success');
    const request = { metadata: { name }, displayName: displayName?.replace('--display-name=', '') };
    expect((await client.create(PROJECT_REQUESTS, request)).kind).toBe('Project');
    await read(client, `${USERS}/users/~`);
    return [name];
  },
  project: async (client, _, [name]) => [(await read(client, `${PROJECTS}/${name}`)).metadata.name],
  projects: (client) => namesIn(client, PROJECTS),
  async describe(client, _, [, name]) {
    for (const plural of ['resourcequotas', 'limitranges'])
      await read(client, `/api/v1/namespaces/${name}/${plural}`);
    return Object.values((await read(client, `${PROJECTS}/${name}`)).metadata.annotations);
  },
};

/** Throws where `oc` would fail. Returns the names that it would print. */
export async function callsOfOc(client, line) {
  const [command, project] = line.replace(/^adm /, '').split(' -n ');
  const [name, ...words] = command.split(' ');
  return (await COMMANDS[name](client, project, words)).join('\n');
}
