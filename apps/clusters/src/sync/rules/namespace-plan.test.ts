import { planNamespace } from './namespace-plan.js';

const PROJECT_UID = 'postern.io/project-uid';
const CREATED_FOR = 'postern.io/created-for';
const POD_SECURITY = 'pod-security.kubernetes.io/enforce';
const deletionTimestamp = '2027-01-01T00:00:00Z';

const project = (metadata = {}) => ({ metadata: { name: 'shop', uid: 'now', ...metadata } });
const labels = { 'postern.io/kubernetes': 'true' };
const PROJECTS = {
  'an active project': project(),
  'a labelled project': project({ labels }),
  'a project labelled "false"': project({ labels: { 'postern.io/kubernetes': 'false' } }),
  'a terminating project': project({ deletionTimestamp }),
  'a labelled, terminating project': project({ labels, deletionTimestamp }),
  'an absent or unselected project': undefined,
};

const namespace = (labels, metadata = {}) => ({ metadata: { name: 'shop', labels, ...metadata } });
const own = { [PROJECT_UID]: 'now', [CREATED_FOR]: 'now', [POD_SECURITY]: 'baseline' };
const NAMESPACES = {
  'no namespace': undefined,
  'its own namespace': namespace(own),
  'its own, released earlier': namespace({ [CREATED_FOR]: 'now', [POD_SECURITY]: 'baseline' }),
  'its own, with another Pod Security level': namespace({ ...own, [POD_SECURITY]: 'privileged' }),
  'its own, without a Pod Security level': namespace({ [PROJECT_UID]: 'now', [CREATED_FOR]: 'now' }),
  'its own, being deleted': namespace(own, { deletionTimestamp }),
  "someone else's": namespace(undefined),
  "someone else's, being deleted": namespace(undefined, { deletionTimestamp }),
  'an adopted one': namespace({ [PROJECT_UID]: 'now' }),
  "an earlier project's": namespace({ ...own, [PROJECT_UID]: 'earlier', [CREATED_FOR]: 'earlier' }),
  "an earlier project's, adopted": namespace({ ...own, [CREATED_FOR]: 'earlier' }),
};

const manage = (labels = {}) => ({ action: 'manage', labels });
const taken = { action: 'release', isTaken: true };
const release = { action: 'release', isTaken: false };

it.each([
  ['an active project', 'no namespace', { action: 'create', labels: own }],
  ['an active project', 'its own namespace', manage()],
  ['an active project', 'its own, released earlier', manage({ [PROJECT_UID]: 'now' })],
  ['an active project', 'its own, with another Pod Security level', manage()],
  ['an active project', 'its own, without a Pod Security level', manage({ [POD_SECURITY]: 'baseline' })],
  ['an active project', 'its own, being deleted', { action: 'wait' }],
  ['an active project', "someone else's", taken],
  ['an active project', "someone else's, being deleted", { action: 'wait' }],
  ['an active project', 'an adopted one', taken],
  ['an active project', "an earlier project's", taken],
  ['a project labelled "false"', "someone else's", taken],
  ['a labelled project', "someone else's", manage({ [PROJECT_UID]: 'now' })],
  ['a labelled project', "an earlier project's", manage({ [PROJECT_UID]: 'now' })],
  ['a labelled project', 'an adopted one', manage()],
  ['a terminating project', 'no namespace', { action: 'none' }],
  ['a terminating project', 'its own namespace', { action: 'delete' }],
  ['a terminating project', 'its own, being deleted', { action: 'wait' }],
  ['a terminating project', "an earlier project's", release],
  ['a labelled, terminating project', 'an adopted one', release],
  ['a labelled, terminating project', "an earlier project's, adopted", release],
  ['a labelled, terminating project', "someone else's, being deleted", release],
  ['an absent or unselected project', 'no namespace', { action: 'none' }],
  ['an absent or unselected project', 'its own namespace', release],
  ['an absent or unselected project', 'an adopted one', release],
])('plans for %s and %s', (project, namespace, plan) => {
  expect([project in PROJECTS, namespace in NAMESPACES]).toEqual([true, true]);
  expect(planNamespace(PROJECTS[project], NAMESPACES[namespace])).toEqual(plan);
});

const plans = Object.entries(PROJECTS).flatMap(([projectCase, project]) =>
  Object.entries(NAMESPACES).map(([namespaceCase, namespace]) => ({
    projectCase,
    namespaceCase,
    ...planNamespace(project, namespace),
  })),
);

it('deletes only the own namespace of a terminating project', () => {
  const isAllowed = ({ projectCase, namespaceCase }) =>
    projectCase.includes('terminating') && namespaceCase.startsWith('its own');
  expect(plans.filter((plan) => plan.action === 'delete' && !isAllowed(plan))).toEqual([]);
});

it('never marks a namespace that exists as created for a project', () => {
  expect(plans.filter(({ action, labels }) => action !== 'create' && labels?.[CREATED_FOR])).toEqual([]);
});
