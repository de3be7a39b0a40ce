import { mkdtemp, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { needs } from '@postern/testing';
import { stringify } from 'yaml';
import { RBAC, account, answer, binding, create, newProject, pathOf, read } from './objects.js';
import { EXPIRES_AT, role, rule, storedGroup, user } from './objects.js';

const FOREIGN = { uid: '0b0e4c1e-6f0a-4d5e-9c53-7a1f2b3c4d5e', creationTimestamp: '2020-01-01T00:00:00Z' };
const PODS = [rule('get', 'pods')];

const ofProjects = (kind, name, metadata) => ({
  apiVersion: 'project.openshift.io/v1',
  kind,
  metadata: { name, ...metadata },
});
const withMetadata = (object, metadata) => ({ ...object, metadata: { ...object.metadata, ...metadata } });
const nameOf = ({ kind, name }) => `${kind.toLowerCase()}/${name}`;

export function whatIfAndApply(stack) {
  let uma;
  beforeAll(async () => {
    uma = await stack.user('uma');
    await newProject(uma, 'weir');
  });

  async function folderOf(files) {
    const folder = await mkdtemp(join(stack.site.directory, 'manifests-'));
    for (const [name, text] of Object.entries(files)) await writeFile(join(folder, name), text);
    return folder;
  }

  async function whatIf(client, args) {
    const { stdout, stderr } = await client.postern(`what-if -o json ${args}`);
    if (!stdout) throw new Error(stderr);
    return JSON.parse(stdout).status;
  }

  /** Each manifest is in a file of its own, and has a name of its own. kubectl must do what was predicted. */
  async function expectBoth(client, rows, { verb = 'apply', flags = '', applyFlags = '' } = {}) {
    const files = rows.map(([, manifest], index) => [
      `${100 + index}.yaml`,
      typeof manifest === 'string' ? manifest : stringify(manifest, { compat: 'yaml-1.1' }),
    ]);
    const args = `-f ${await folderOf(Object.fromEntries(files))} ${flags}`;
    const status = await whatIf(client, args);
    const { stdout } = await client.kubectl(`${verb} ${args} ${applyFlags}`);
    const done = new Map(
      [...stdout.matchAll(/^(\w+)[\w.]*\/(\S+) (\w+)$/gm)].map(([, kind, name, outcome]) => [
        nameOf({ kind: kind.replace('projectrequest', 'project'), name }),
        outcome,
      ]),
    );
    const real = status.objects.map(({ kind, name }) =>
      done.get(nameOf({ kind: kind.replace('Request', ''), name })),
    );
    const expected = rows.map(([outcome]) => outcome);
    expect(status.objects.map(({ outcome }) => outcome)).toEqual(expected);
    // kubectl says "configured" for any patch that it sends, even if the patch changes nothing.
    const accepted = (outcome) => (outcome && outcome !== 'created' ? 'kept' : outcome);
    expect(real.map(accepted)).toEqual(
      expected.map((each) => (each === 'refused' ? undefined : accepted(each))),
    );
    return status;
  }

  needs('kubectl').describe('agrees', () => {
    it('on exports, and on mistakes', async () => {
      const names = ['uid', 'version', 'own', 'time', 'labelled'];
      await create(uma, ...names.map((name) => role(`weir/${name}`, PODS)));
      const own = await read(uma, `${RBAC}/namespaces/weir/roles/own`);
      const yaml = (name, rest) =>
        `apiVersion: rbac.authorization.k8s.io/v1\nkind: Role\nmetadata:\n  name: ${name}\n  namespace: weir\n${rest}`;

      const { objects } = await expectBoth(uma, [
        ['refused', role('weir/uid', [], FOREIGN)],
        ['created', role('weir/new', PODS, { ...FOREIGN, resourceVersion: '1' })],
        ['updated', { ...withMetadata(own, { managedFields: undefined }), rules: [] }],
        ['unchanged', role('weir/time', PODS, { creationTimestamp: null })],
        ['updated', role('weir/labelled', PODS, { labels: { team: 'weir' } })],
        ['refused', ofProjects('Project', 'weir')],
        ['refused', { ...binding('weir/kind', 'view', user('val')), kind: 'Rolebinding' }],
        ['refused', { ...role('weir/core', PODS), apiVersion: 'v1' }],
        ['refused', role('weir/field', [{ ...PODS[0], resourceName: ['a'] }])],
        ['refused', role('weir/x', PODS, { name: undefined, generateName: 'x-' })],
        ['created', yaml('twice', '  labels: { a: b, a: c }\n')],
        ['created', yaml('dated', '  labels: { since: 2030-01-31 }\n')],
        ['refused', yaml('boolean', '  labels: { shared: yes }\n')],
      ]);
      expect(objects[0].message).toMatch(/UID in precondition.* \(document 1 of .*100\.yaml\)$/);

      // kubectl would spend four seconds on retrying this conflict too.
      const stale = role('weir/version', [], { resourceVersion: '1' });
      const [predicted] = (await answer(uma, 'whatifreviews', { apply: [stale] })).objects;
      const { body } = await uma.patch(pathOf(stale), stale);
      expect([predicted.outcome, predicted.message]).toEqual(['refused', body.message]);
    });

    it('on a requested project and what is in it', async () => {
      await create(stack.admin, binding('old-forge', 'cluster-reader', account('default', 'forge')));
      const { objects, changes } = await expectBoth(
        uma,
        [
          ['created', ofProjects('ProjectRequest', 'smithy')],
          ['created', binding('smithy/val', 'edit', user('val'))],
          ['refused', binding('smithy/root', 'cluster-admin', user('val'))],
          ['refused', ofProjects('ProjectRequest', 'weir')],
          ['refused', ofProjects('ProjectRequest', 'kube-smithy')],
          ['refused', ofProjects('ProjectRequest', 'forge')],
          ['refused', binding('forge/wyn', 'edit', user('wyn'))],
        ],
        { verb: 'create' },
      );
      const people = changes.filter(({ subject }) => ['uma', 'val', 'wyn'].includes(subject.name));
      expect(people.map(({ subject, namespace }) => `${subject.name} ${namespace}`)).toEqual([
        'uma smithy',
        'val smithy',
      ]);
      expect(objects[0].message).toContain('use kubectl create');
    });

    it('on the right that an owner reference takes', async () => {
      const writing = role('weir/writing', [rule('get create', 'roles', 'rbac.authorization.k8s.io')]);
      await create(uma, writing, binding('weir/writing', 'Role/writing', user('abe')));
      const ownerReferences = [{ apiVersion: 'apps/v1', kind: 'Deployment', name: 'web', uid: FOREIGN.uid }];
      await expectBoth(await stack.user('abe'), [
        ['created', role('weir/free', [])],
        ['refused', role('weir/owned', [], { ownerReferences })],
      ]);
      await expectBoth(uma, [['created', role('weir/owned', [], { ownerReferences })]]);
    });

    it('on objects that are hidden in another kind', async () => {
      const hidden = (name) => JSON.stringify(binding(`weir/${name}`, 'view', user('ivy')));
      const cover = 'apiVersion: v1\nkind: ConfigMap\n';
      await expectBoth(
        uma,
        [
          ['created', `${cover}items: [${hidden('listed')}]\n`],
          ['created', `${cover}<<: ${hidden('merged')}\n`],
          ['created', `${cover}# a comment\u2028<<: ${hidden('commented')}\n`],
        ],
        { applyFlags: '--validate=false' },
      );
    });

    it('with a server-side apply, or names what that would remove', async () => {
      const folderWith = (expiry) =>
        folderOf({ 'a.yaml': stringify(binding('weir/ssa', 'view', user('ida'), expiry)) });
      const [expiring, permanent] = [await folderWith('2080'), await folderWith()];
      await uma.kubectl(`apply --server-side -f ${expiring}`);
      const { objects } = await whatIf(uma, `-f ${expiring} -f ${permanent}`);
      const [alone] = (await whatIf(uma, `-f ${permanent}`)).objects;
      // After a client-side apply, the next one removes the expiry too.
      expect(objects.map(({ outcome, message }) => [outcome, message])).toEqual([
        ['unchanged', undefined],
        ['updated', undefined],
      ]);
      expect(alone.message).toContain('may also remove metadata.annotations.postern.io/expires-at:');

      await uma.kubectl(`apply --server-side -f ${permanent}`);
      expect(
        (await read(uma, `${RBAC}/namespaces/weir/rolebindings/ssa`)).metadata.annotations,
      ).toBeUndefined();
    });

    it('on the check that its own annotation causes, and on -n', async () => {
      const strong = binding('weir/strong', 'cluster-admin', user('xan'));
      await create(stack.admin, strong);
      await expectBoth(uma, [['refused', strong]]);
      await expectBoth(uma, [['refused', role('weir/elsewhere', PODS)]], { flags: '-n smithy' });
    });
  });

  // Debian's kubectl is too old to take over the fields of a client-side apply.
  needs('oc').it(
    'predicts a server-side apply: conflicts, dropped fields and the move from the client',
    async () => {
      const viewer = (name, person, expiry?) => binding(`weir/${name}`, 'view', user(person), expiry);
      const filesOf = (...objects) =>
        folderOf(Object.fromEntries(objects.map((object, n) => [`${n}.yaml`, stringify(object)])));
      const contents = (objects) =>
        Promise.all(
          objects.map(async ({ metadata: { name } }) => {
            const { subjects, metadata } = (await uma.get(`${RBAC}/namespaces/weir/rolebindings/${name}`))
              .body;
            return subjects && JSON.stringify([subjects, metadata.annotations?.[EXPIRES_AT]]);
          }),
        );
      await uma.oc(
        `apply --server-side -f ${await filesOf(viewer('dropped', 'kai', '2080'), viewer('same', 'lou'))}`,
      );
      await uma.oc(`apply -f ${await filesOf(viewer('moved', 'mia', '2080'))}`);
      await create(uma, viewer('theirs', 'ned'));

      const foreign = withMetadata(viewer('foreign', 'pia'), FOREIGN);
      const next = [
        viewer('dropped', 'kai'),
        viewer('same', 'lou'),
        viewer('moved', 'mia'),
        viewer('theirs', 'ola'),
        viewer('fresh', 'pia'),
        foreign,
      ];
      const files = `-f ${await filesOf(...next)}`;
      for (const [flags, expected, gainers] of [
        [
          '--server-side',
          ['updated', 'unchanged', 'updated', 'refused', 'created', 'refused'],
          ['kai', 'mia', 'pia'],
        ],
        [
          '--server-side --force-conflicts',
          ['unchanged', 'unchanged', 'unchanged', 'updated', 'unchanged', 'refused'],
          ['ola'],
        ],
      ]) {
        const { objects, changes } = await whatIf(uma, `${flags} ${files}`);
        expect(objects.map(({ outcome }) => outcome)).toEqual(expected);
        expect(
          changes
            .filter(({ gained }) => gained.length > 0)
            .map(({ subject }) => subject.name)
            .sort(),
        ).toEqual(gainers);
        const before = await contents(next);
        await uma.oc(`apply ${flags} ${files}`);
        const isChanged = (await contents(next)).map((content, index) => content !== before[index]);
        expect(isChanged).toEqual(expected.map((outcome) => ['created', 'updated'].includes(outcome)));
      }
    },
  );

  it('ignores other kinds in a folder, whatever they contain', async () => {
    const crd = (index) =>
      `apiVersion: apiextensions.k8s.io/v1\nkind: CustomResourceDefinition\nmetadata: { name: c${index} }\n` +
      `spec: { description: ${'x'.repeat(7_000)} }\n`;
    const folder = await folderOf({
      'a.yaml': Array.from({ length: 600 }, (_, index) => crd(index)).join('---\n'),
      'b.yaml': 'apiVersion: apps/v1\nkind: Deployment\nmetadata:\n  name: web\n  labels: { a: b, a: b }\n',
      'c.yaml': 'apiVersion: iam.example.org/v1\nkind: Role\nmetadata: { generateName: a-, namespace: 5 }\n',
      'd.yaml': stringify(binding('weir/yul', 'view', user('yul'))),
    });
    const { objects, changes } = await whatIf(uma, `-f ${folder}`);
    expect(objects.map(({ outcome }) => outcome)).toEqual([...Array(602).fill('ignored'), 'created']);
    expect(changes.map(({ subject }) => subject.name)).toEqual(['yul']);
  });

  it('ignores them in the API too', async () => {
    const job = { apiVersion: 'batch/v1', kind: 'Job', metadata: { generateName: 'a-', namespace: 5 } };
    const { objects } = await answer(uma, 'whatifreviews', {
      apply: [...Array(501).fill(job), { kind: 'Kustomization' }, role('weir/last', PODS)],
    });
    expect(objects.map(({ outcome }) => outcome)).toEqual([...Array(502).fill('ignored'), 'created']);
  });

  it('names the file of a manifest that the server cannot read', async () => {
    const folder = await folderOf({ 'a.json': JSON.stringify(role('weir/a', PODS, { namespace: 5 })) });
    expect(await uma.postern(`what-if -f ${folder}`)).toEqual({
      code: 2,
      stdout: '',
      stderr: `postern: document 1 of ${folder}/a.json: metadata.namespace must be text\n`,
    });
  });

  it('tries a plain update, which removes what it does not name', async () => {
    const shift = storedGroup('shift', ['zoe']);
    await create(stack.admin, shift, binding('weir/shift', 'view', user('zoe'), '2080'));
    const { objects, changes } = await answer(stack.admin, 'whatifreviews', {
      replace: [shift, binding('weir/shift', 'view', user('zoe'))],
    });
    expect(objects.map(({ outcome }) => outcome)).toEqual(['unchanged', 'updated']);
    expect(changes[0].gained[0].from).toBe('2080-01-01T00:00:00.000Z');
    expect((await read(stack.admin, pathOf(shift))).users).toEqual(['zoe']);
  });
}
