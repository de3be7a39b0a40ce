import { eventually, KUBERNETES_PROGRAMS, programPath, startKubernetesApi } from '@postern/testing';
import { itemsAt, keptAlive } from '../api.js';
import { closingAfter } from '../closing.js';
import { progressBar } from '../report.js';
import { inParallel } from '../timing.js';
import { binding, bindingsOfProject, bindingsPath, reviewerBinding, ROLES_PATH } from '../workload.js';

export const FLAGS = ['--enable-priority-and-fairness=false', '--watch-cache=true'];
/** Enough that etcd commits many writes together. */
const CALLERS = 64;

export const missingKubernetesPrograms = () =>
  [...KUBERNETES_PROGRAMS, 'kube-controller-manager'].filter((name) => {
    try {
      return !programPath(name);
    } catch {
      return true;
    }
  });

/** A real kube-apiserver with the namespaces and bindings of `stack`, which holds the workload. */
export async function withKubeApiserver<Result>(stack, projects: number, work: (cluster) => Promise<Result>) {
  return closingAfter(await startKubernetesApi(FLAGS), async (cluster) => {
    await cluster.aggregateRoles();
    await load(cluster, stack, projects);
    return work(cluster);
  });
}

/** What Postern has added to the first project by itself. */
async function readStandardBindings({ admin }) {
  const ofPeople = bindingsOfProject(0).map(({ metadata }) => metadata.name);
  return (await itemsAt(admin, bindingsPath('p0')))
    .filter(({ metadata }) => !ofPeople.includes(metadata.name))
    .map(({ metadata: { name, annotations }, roleRef, subjects }) => ({
      ...binding(name, 'p0', roleRef.name, subjects),
      metadata: { name, namespace: 'p0', annotations },
    }));
}

async function load(cluster, stack, projects: number) {
  const admin = keptAlive(cluster.admin);
  const standard = await readStandardBindings(stack);
  for (const { name } of standard.map(({ roleRef }) => roleRef)) {
    const { rules } = (await stack.admin.get(`${ROLES_PATH}/${name}`)).body;
    await admin.create(ROLES_PATH, { metadata: { name }, rules });
  }

  // All of them first: a write to a namespace that admission has not yet seen waits 50 ms.
  await inParallel(CALLERS, 0, projects, (i) =>
    admin.create('/api/v1/namespaces', { metadata: { name: `p${i}` } }),
  );
  const template = JSON.stringify(standard);
  const advance = progressBar('Loading kube-apiserver', projects);
  await inParallel(CALLERS, 0, projects, async (i) => {
    for (const each of [...JSON.parse(template.replaceAll('p0"', `p${i}"`)), ...bindingsOfProject(i)])
      await admin.create(bindingsPath(each.metadata.namespace), each);
    advance();
  });

  await admin.create(bindingsPath(), reviewerBinding('user'));
  // Its authorizer learns of a binding only after the write is answered.
  const spec = { user: 'user', nonResourceAttributes: { verb: 'get', path: '/version' } };
  await eventually(() => cluster.user.create('/apis/authorization.k8s.io/v1/subjectaccessreviews', { spec }));
}
