const RBAC = 'rbac.authorization.k8s.io';
const QUESTIONS = 20_000;
const TARGETS = [
  ['', 'pods'],
  ['', 'secrets'],
  ['', 'configmaps'],
  ['apps', 'deployments'],
  [RBAC, 'rolebindings'],
];

export const times = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, i) => make(i));

export const user = (name) => ({ kind: 'User', apiGroup: RBAC, name });
export const group = (name) => ({ kind: 'Group', apiGroup: RBAC, name });

export const binding = (name, namespace, role, subjects) => ({
  apiVersion: `${RBAC}/v1`,
  kind: namespace ? 'RoleBinding' : 'ClusterRoleBinding',
  metadata: { name, namespace },
  roleRef: { apiGroup: RBAC, kind: 'ClusterRole', name: role },
  subjects,
});

export const bindingsPath = (namespace?: string) =>
  `/apis/${RBAC}/v1/${namespace ? `namespaces/${namespace}/rolebindings` : 'clusterrolebindings'}`;

export const ROLES_PATH = `/apis/${RBAC}/v1/clusterroles`;

/** Lets a user ask for reviews. */
export const reviewerBinding = (name: string) =>
  binding('reviewer', undefined, 'system:auth-delegator', [user(name)]);

/** Three bindings for the people of project `p<i>`, and a cluster binding with every tenth project. */
export function bindingsOfProject(i: number) {
  const auditor = `auditor${(i - 9) / 10}`;
  return [
    binding('owners', `p${i}`, 'admin', [user(`owner${i}`)]),
    binding('editors', `p${i}`, 'edit', [group(`team${i}`)]),
    binding(
      'viewers',
      `p${i}`,
      'view',
      times(3, (k) => user(`viewer${i}-${k}`)),
    ),
    ...(i % 10 === 9 ? [binding(auditor, undefined, 'view', [user(auditor)])] : []),
  ];
}

/** Seeded access requests, half of them about the caller's own project, each with its expected decision. */
export function questionsAbout(projects: number) {
  let state = 1;
  const below = (n) => (state = (state * 48271) % 2147483647) % n;
  const pick = (list) => list[below(list.length)];

  return times(QUESTIONS, () => {
    const home = below(projects);
    const [role, name, teams] = pick([
      ['admin', `owner${home}`, []],
      ['edit', `dev${home}`, [`team${home}`]],
      ['view', `viewer${home}-1`, []],
    ]);
    const [group, resource] = pick(TARGETS);
    const namespace = `p${below(2) ? home : below(projects)}`;
    const verb = pick(['get', 'list', 'create', 'delete']);
    const groups = [...teams, 'system:authenticated:oauth', 'system:authenticated'];
    return {
      spec: { user: name, groups, resourceAttributes: { namespace, verb, group, resource } },
      allowed: namespace === `p${home}` && permits(role, verb, resource),
    };
  });
}

/** What the default roles are documented to allow, written without the code under test. */
function permits(role, verb, resource) {
  if (role === 'admin') return true;
  if (resource === 'rolebindings') return false;
  return role === 'edit' || (resource !== 'secrets' && (verb === 'get' || verb === 'list'));
}
