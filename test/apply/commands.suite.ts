import { randomUUID } from 'node:crypto';
import { appendPastChecks } from '../api/log-writer.js';
import { binding, EXPIRES_AT, newProject, object, read } from './requests.js';

const LAST_APPLIED = 'kubectl.kubernetes.io/last-applied-configuration';

export function commands(stack, program) {
  let project;
  let admin;
  beforeEach(async () => void ({ project, admin } = await newProject(stack)));

  const send = (line, manifest) => admin[program](`${line} -f -`, { input: JSON.stringify(manifest) });
  const settings = (data) => object('v1', 'ConfigMap', `${project}/settings`, { data });
  const succeeded = { code: 0, stderr: '' };

  it('applies, shows the difference, and reports a conflict', async () => {
    expect(await send('apply --server-side', settings({ a: '1', b: '1' }))).toMatchObject(succeeded);
    expect(await send('diff --server-side', settings({ a: '1', b: '1' }))).toEqual({
      ...succeeded,
      stdout: '',
    });
    const diff = await send('diff --server-side', settings({ a: '2' }));
    expect(diff.stdout.match(/^[-+] +[ab]: .*/gm)).toEqual(['-  a: "1"', '-  b: "1"', '+  a: "2"']);

    const other = 'apply --server-side --field-manager=other';
    expect((await send(other, settings({ a: '3' }))).stderr).toContain('conflict with "kubectl": .data.a');
    expect(await send(`${other} --force-conflicts`, settings({ a: '3' }))).toMatchObject(succeeded);
    expect((await read(admin, settings())).data).toEqual({ a: '3', b: '1' });
  });

  it('moves from client-side apply, and back', async () => {
    await send('apply', settings({ a: '1', b: '1' }));
    expect(await send('apply --server-side', settings({ a: '2', b: '1', c: '1' }))).toMatchObject({
      code: 0,
    });
    await send('apply', settings({ a: '3' }));
    expect((await read(admin, settings())).data).toEqual({ a: '3' });
  });

  // Debian's kubectl is too old to take over the fields that it does not apply.
  if (program !== 'oc') return;

  it('takes over an object of version 0.1, and keeps the expiry that someone else added', async () => {
    const manifest = (users, labels?) => binding(`${project}/old`, 'view', users, { labels });
    const first = manifest(['ana'], { dropped: 'later' });
    const expiry = '2100-01-01T00:00:00Z';
    const apiGroup = 'rbac.authorization.k8s.io';
    await appendPastChecks(stack, 'role-binding.created', 'created', [
      {
        ...first,
        metadata: {
          ...first.metadata,
          uid: randomUUID(),
          annotations: { [LAST_APPLIED]: JSON.stringify(first), [EXPIRES_AT]: expiry },
        },
        roleRef: { apiGroup, ...first.roleRef },
        subjects: [{ apiGroup, kind: 'User', name: 'ana' }],
      },
    ]);
    expect(await send('apply --server-side', manifest(['ben']))).toMatchObject(succeeded);
    const { metadata, subjects } = await read(admin, first);
    expect([subjects[0].name, metadata.labels, metadata.annotations[EXPIRES_AT]]).toEqual([
      'ben',
      undefined,
      expiry,
    ]);
  });
}
