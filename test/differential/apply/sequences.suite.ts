import fc from 'fast-check';
import { KINDS, outcomeOf, sendApply } from './requests.js';

const SEED = Number(process.env.APPLY_SEED ?? 1);
const SEQUENCES_PER_KIND = Number(process.env.APPLY_SEQUENCES ?? 8);
const STEPS = 12;
const GROUP = 'rbac.authorization.k8s.io';

const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const mapOf = (...values) =>
  fc.dictionary(fc.constantFrom('a', 'b', 'c.d'), fc.constantFrom(...values), {
    minKeys: 1,
    noNullPrototype: true,
  });
const listOf = (...items) => fc.shuffledSubarray(items, { minLength: 1 });
const named = (...names) => listOf(...names.map((name) => ({ name })));

const owner = (uid, name) => ({ apiVersion: 'example.org/v1', kind: 'Thing', name, uid });
const metadata = some({
  labels: mapOf('1', '2'),
  annotations: mapOf('1', '2'),
  finalizers: listOf('example.org/a', 'example.org/b', 'example.org/c'),
  ownerReferences: fc
    .uniqueArray(fc.tuple(fc.constantFrom('u1', 'u2', 'u3'), fc.constantFrom('x', 'y')), {
      minLength: 1,
      selector: ([uid]) => uid,
    })
    .map((pairs) => pairs.map(([uid, name]) => owner(uid, name))),
});
const rules = listOf(
  ...['get', 'list'].map((verb) => ({ verbs: [verb], apiGroups: [''], resources: ['pods'] })),
);
const subjects = listOf(...['ana', 'ben'].map((name) => ({ kind: 'User', apiGroup: GROUP, name })));
const roleRef = { apiGroup: GROUP, kind: 'ClusterRole', name: 'view' };
const binding = some({ metadata, subjects }).map((fields) => ({ ...fields, roleRef }));

const CONFIGURATIONS = {
  ConfigMap: some({
    metadata,
    data: mapOf('1', '2', ''),
    binaryData: fc.constantFrom({ x: 'MQ==' }, { x: 'Mg==', y: 'MQ==' }),
  }),
  Secret: some({ metadata, data: mapOf('MQ==', 'Mg=='), type: fc.constant('Opaque') }),
  ServiceAccount: some({
    metadata,
    secrets: named('a', 'b', 'c', 'd'),
    imagePullSecrets: named('a', 'b'),
    automountServiceAccountToken: fc.boolean(),
  }),
  Namespace: some({ metadata: metadata.map(({ ownerReferences, ...others }) => others) }),
  Role: some({ metadata, rules }),
  ClusterRole: some({ metadata, rules }),
  RoleBinding: binding,
  ClusterRoleBinding: binding,
};

const stepOf = (fields) =>
  fc.record({
    action: fc.constantFrom('apply', 'apply', 'apply', 'apply', 'apply', 'dry run', 'patch', 'replace'),
    manager: fc.constantFrom('ana', 'ben', 'cy'),
    force: fc.boolean(),
    // An apply that names no field is a listed difference.
    fields: fields.filter(
      ({ metadata = {}, ...others }) => Object.keys({ ...metadata, ...others }).length > 0,
    ),
  });

function send(client, collection, object, { action, manager: fieldManager, force }, exists) {
  const url = `${collection}/${object.metadata.name}`;
  const writer = `?fieldManager=${fieldManager}`;
  if (action === 'patch' || action === 'replace') {
    if (!exists) return client.post(collection + writer, object);
    return action === 'patch' ? client.patch(url + writer, object) : client.put(url + writer, object);
  }
  return sendApply(client, url, object, {
    fieldManager,
    force,
    ...(action === 'dry run' && { dryRun: 'All' }),
  });
}

const CONTAINERS = [
  'metadata',
  'labels',
  'annotations',
  'finalizers',
  'ownerReferences',
  'data',
  'binaryData',
  'secrets',
  'spec',
];

/** Only on kube-apiserver does a manager go on owning a map or a list that has become empty. */
const emptiesOf = (object) => (object?.rules ? CONTAINERS : [...CONTAINERS, 'rules']);

function withoutEmpties(fields, empties) {
  const parts = Object.entries(fields)
    .filter(([step]) => step !== '.')
    .map(([step, inner]) => [step, withoutEmpties(inner, empties)])
    .filter(([step, inner]) => Object.keys(inner).length > 0 || !empties.includes(step.slice(2)));
  return Object.fromEntries(parts);
}

async function runSequence({ admin, name: server }, kind, namespace, name, steps) {
  const outcomes = [];
  let stored;
  for (const step of steps) {
    const sendWith = (force) =>
      send(admin, kind.path(namespace), kind.object(name, step.fields), { ...step, force }, !!stored);
    let outcome = outcomeOf(await sendWith(step.force));
    if (server === 'kubernetes' && outcome.status === 409) {
      const isReal = (conflict) => !emptiesOf(stored).some((empty) => conflict.includes(`.${empty} `));
      const conflicts = outcome.conflicts.filter(isReal);
      const fields = [...new Set(conflicts.map((conflict) => conflict.split(' ')[0]))];
      outcome = conflicts.length > 0 ? { ...outcome, conflicts, fields } : outcomeOf(await sendWith(true));
    }
    const { object, managers } = outcome;
    if (object) {
      const owned = Object.entries(managers).map(([manager, fields]) => [
        manager,
        withoutEmpties(fields, emptiesOf(object)),
      ]);
      outcome.managers = Object.fromEntries(owned.filter(([, fields]) => Object.keys(fields).length > 0));
      if (step.action !== 'dry run') stored = object;
    }
    outcomes.push(outcome);
  }
  return outcomes;
}

export function sequences(servers) {
  it.each(Object.keys(CONFIGURATIONS))(
    `of writes to a %s by three managers agree (seed ${SEED})`,
    async (kind) => {
      const namespace = await servers.namespace();
      const sequence = fc.array(stepOf(CONFIGURATIONS[kind]), { minLength: STEPS, maxLength: STEPS });
      const statuses = new Set();
      for (const [index, steps] of fc
        .sample(sequence, { seed: SEED, numRuns: SEQUENCES_PER_KIND })
        .entries()) {
        const { kubernetes, postern } = await servers.run((side) =>
          runSequence(side, KINDS[kind], namespace, `sequence-${index}`, steps),
        );
        for (const [at, outcome] of postern.entries()) {
          const sent = steps.slice(0, at + 1).map((step) => JSON.stringify(step));
          expect({ sent, outcome }).toEqual({ sent, outcome: kubernetes[at] });
          statuses.add(outcome.status);
        }
      }
      expect([...statuses].sort()).toEqual([200, 201, 409]);
    },
  );
}
