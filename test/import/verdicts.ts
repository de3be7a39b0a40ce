/** Asks a cluster and Postern the same access reviews about the subjects of the cluster's own bindings. */
import { Agent } from 'node:https';
import { Client } from '@postern/testing';
import fc from 'fast-check';
import { RBAC, namesIn, read } from '../policy/objects.js';

const REVIEWS = '/apis/authorization.k8s.io/v1/subjectaccessreviews';
const VERBS = ['get', 'list', 'watch', 'create', 'update', 'patch', 'delete', 'deletecollection'];
const NOBODY = { user: 'nobody', groups: ['system:authenticated'] };

const isBootstrap = ({ metadata }) => metadata.labels?.['kubernetes.io/bootstrapping'];
const unique = (values) => [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];

function callerOf({ kind, name, namespace }, project) {
  if (kind === 'User') return { ...NOBODY, user: name };
  if (kind === 'Group') return { ...NOBODY, groups: [name, ...NOBODY.groups] };
  const home = namespace ?? project;
  const groups = ['system:serviceaccounts', `system:serviceaccounts:${home}`, ...NOBODY.groups];
  return { user: `system:serviceaccount:${home}:${name}`, groups };
}

/** All that the rules name, and the other usual verbs on the same resources. */
const actionsOf = (rules, more = []) =>
  (rules ?? []).flatMap(
    ({ verbs, apiGroups = [], resources = [], resourceNames = [], nonResourceURLs = [] }) =>
      [...verbs, ...more].flatMap((verb) => [
        ...nonResourceURLs.map((path) => ({ verb, path })),
        ...apiGroups.flatMap((group) =>
          resources.flatMap((path) => {
            const [resource, subresource] = path.split('/');
            return [undefined, ...resourceNames].map((name) => ({
              verb,
              group,
              resource,
              subresource,
              name,
            }));
          }),
        ),
      ]),
  );

const question = (caller, action, namespace) =>
  action.path
    ? { ...caller, nonResourceAttributes: action }
    : { ...caller, resourceAttributes: { ...action, namespace } };

/** Each binding's own rules, and `sample` of all the combinations of subject, action and project. */
export async function questionsAbout(cluster, sample) {
  const list = async (...plurals) =>
    (await Promise.all(plurals.map((plural) => read(cluster, `${RBAC}/${plural}`)))).flatMap(
      ({ items }) => items,
    );
  const roles = await list('roles', 'clusterroles');
  const bindings = (await list('rolebindings', 'clusterrolebindings')).filter((each) => !isBootstrap(each));
  const roleOf = ({ roleRef, metadata }) =>
    roles.find(
      ({ metadata: { name, namespace } }) =>
        name === roleRef.name && namespace === (roleRef.kind === 'Role' ? metadata.namespace : undefined),
    );
  const callersOf = ({ subjects = [], metadata }) =>
    subjects.map((each) => callerOf(each, metadata.namespace));
  const some = (all, numRuns) =>
    all.length <= numRuns
      ? all
      : fc.sample(fc.nat(all.length - 1), { seed: 15, numRuns, unbiased: true }).map((at) => all[at]);

  const granted = bindings.flatMap((binding) =>
    callersOf(binding).flatMap((caller) =>
      some(actionsOf(roleOf(binding)?.rules), sample / 10).map((action) =>
        question(caller, action, binding.metadata.namespace),
      ),
    ),
  );
  const relevant = roles.filter((role) => !isBootstrap(role) || role.metadata.name === 'admin');
  const actions = unique(
    [...relevant, ...bindings.map(roleOf)].flatMap((role) => actionsOf(role?.rules, VERBS)),
  );
  const places = [undefined, ...(await namesIn(cluster, '/api/v1/namespaces'))];
  const all = unique(bindings.flatMap(callersOf)).flatMap((caller) =>
    actions.flatMap((action) => places.map((place) => question(caller, action, place))),
  );
  return unique([...granted, ...some(all, sample)]);
}

export async function verdictsOf({ endpoint, credentials }, questions) {
  const agent = new Agent({ keepAlive: true });
  const client = new Client({ ...endpoint, agent }, credentials);
  const verdicts = [];
  const queue = questions.entries();
  async function worker() {
    for (const [index, spec] of queue)
      verdicts[index] = !!(await client.create(REVIEWS, { spec })).status.allowed;
  }
  await Promise.all(Array.from({ length: 8 }, worker)).finally(() => agent.destroy());
  return verdicts;
}
