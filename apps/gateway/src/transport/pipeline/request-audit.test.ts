import { RequestAudit } from './request-audit.js';

const LABELLED = { 'postern.io/kubernetes': 'true' };

/** The entry of a request to a cluster that selects all projects, or only the labelled ones. */
function entryOf({
  namespace = 'shop',
  labels,
  allProjects = true,
  isClusterAdmin = false,
  verb = 'list',
  code,
}) {
  const entries = [];
  const view = {
    get: () => ({ spec: { allProjects } }),
    index: () => new Map([['shop', { uid: '1', labels }]]),
  };
  const clusters = { accessOf: () => ({ roles: isClusterAdmin ? ['cluster-admin'] : [] }) };
  const audit = new RequestAudit({ record: (entry) => entries.push(entry) }, view, clusters);
  const target = { cluster: 'east', attributes: { verb, group: '', resource: 'secrets', namespace } };
  audit.forwarded({ caller: { user: { name: 'ana' } } }, target, verb !== 'list', code);
  return entries.map(({ type, project, beyondProject }) => [type, project, beyondProject ?? false]);
}

it.each([
  ["a member's read", { code: 200 }, [['secret-read', 'shop', false]]],
  ['a failed read', { code: 404 }, []],
  ['a write without a response', { verb: 'delete' }, [['cluster-write', 'shop', false]]],
  [
    'a namespace that is not selected',
    { code: 200, allProjects: false },
    [['secret-read', undefined, false]],
  ],
  ["a namespace that may be another's", { code: 200, isClusterAdmin: true }, [['secret-read', 'shop', true]]],
  [
    'a labelled project',
    { code: 200, isClusterAdmin: true, labels: LABELLED },
    [['secret-read', 'shop', false]],
  ],
  ['all namespaces', { code: 200, namespace: '' }, [['secret-read', '*', true]]],
])("decides whether a project's admins see %s in a cluster", (_, request, entries) => {
  expect(entryOf(request)).toEqual(entries);
});
