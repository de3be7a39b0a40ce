import { jest } from '@jest/globals';
import { KubernetesError } from '../../connection/errors.js';
import { bindingManifests, roleManifest } from '../rules/copy-manifests.js';
import { KEEP_UNUSED_MS } from '../rules/unused-copies.js';
import { Changes } from './changes.js';
import { RoleCopies } from './role-copies.js';

const rules = [{ verbs: ['get'], apiGroups: [''], resources: ['pods'] }];
const copyOf = (digest) => ({ kind: 'Role', name: `postern:a:${digest}`, digest, rules });
const groupOf = ({ digest }) => `postern:project:u:${digest}`;
const [old, current] = [copyOf('01'), copyOf('02')];

function stored({ collection, object }, change = {}) {
  const metadata = {
    ...object.metadata,
    uid: `${object.kind} ${object.metadata.name}`,
    resourceVersion: '7',
  };
  return { kind: object.kind, collection, object: { ...object, metadata, ...change } };
}
const bindingOf = (copy) => bindingManifests(copy, groupOf(copy), 'shop')[0];
const objectsOf = (copy) => [stored(bindingOf(copy)), stored(roleManifest(copy, 'shop'))];

/** A cluster that records the writes to it, and refuses those that `refuses` names. */
function cluster({ isPaused = false, refuses = [] } = {}) {
  const writes = [];
  const write = (verb) => async (path, body) => {
    const what =
      verb === 'delete' ? `${body.uid}@${body.resourceVersion}` : `${body.kind} ${body.metadata.name}`;
    if (refuses.includes(`${verb} ${what}`)) throw new KubernetesError(403, 'Forbidden', 'exceeded quota');
    writes.push(`${verb} ${what}`);
    return { metadata: { resourceVersion: '8' } };
  };
  const client = { create: write('create'), replace: write('replace'), delete: write('delete') };
  const target = { client, isPaused };
  const copies = new RoleCopies(target);
  return async (found) => {
    const changes = new Changes(target, new Set());
    const { bound, againAt } = await copies.reconcile(
      changes,
      { namespace: 'shop', copies: [current], groupOf },
      found,
    );
    const { problems, repairs } = changes;
    return { writes: writes.splice(0), bound: [...bound.keys()], againAt, problems, repairs };
  };
}

const inStep = { writes: [], bound: [groupOf(current)], problems: [], repairs: [] };

afterEach(() => jest.useRealTimers());

it('creates a role before its binding', async () => {
  const writes = ['create Role postern:a:02', 'create RoleBinding postern:a:02'];
  expect(await cluster()([])).toEqual({ ...inStep, writes });
});

it('deletes an unused copy after a while, and only the version that it has read', async () => {
  jest.useFakeTimers({ now: 0 });
  const reconcile = cluster();
  const found = [...objectsOf(old), ...objectsOf(current)];
  expect(await reconcile(found)).toEqual({ ...inStep, againAt: KEEP_UNUSED_MS });
  jest.setSystemTime(KEEP_UNUSED_MS);
  const writes = ['delete RoleBinding postern:a:01@7', 'delete Role postern:a:01@7'];
  expect(await reconcile(found)).toEqual({ ...inStep, writes });
});

it('deletes at once a further binding for a group that is in use', async () => {
  const further = stored(bindingOf({ ...current, name: 'postern:stronger:02' }));
  expect(await cluster()([further, ...objectsOf(current)])).toEqual({
    ...inStep,
    writes: ['delete RoleBinding postern:stronger:02@7'],
    repairs: ["RoleBinding shop/postern:stronger:02 had Postern's label, and gave more access"],
  });
});

it('makes a binding anew if it has another role', async () => {
  const [, role] = objectsOf(current);
  expect(await cluster()([stored(bindingOf(current), { roleRef: { name: 'admin' } }), role])).toEqual({
    ...inStep,
    writes: ['delete RoleBinding postern:a:02@7', 'create RoleBinding postern:a:02'],
    repairs: ['RoleBinding shop/postern:a:02 had a change in its roleRef'],
  });
});

it('does not bind a role whose rules it could not restore', async () => {
  const widened = stored(roleManifest(current, 'shop'), { rules: [...rules, ...rules] });
  expect(await cluster({ refuses: ['replace Role postern:a:02'] })([widened])).toEqual({
    ...inStep,
    bound: [],
    problems: ['cannot restore the rules of Role shop/postern:a:02: exceeded quota'],
  });
});

it('only reports in a paused cluster', async () => {
  expect(await cluster({ isPaused: true })(objectsOf(old))).toEqual({
    ...inStep,
    bound: [],
    problems: ['the cluster is paused, so Postern does not create Role shop/postern:a:02'],
  });
});
