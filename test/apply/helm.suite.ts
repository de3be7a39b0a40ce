import { fileURLToPath } from 'node:url';
import { newProject, RBAC } from './requests.js';

const CHART = fileURLToPath(new URL('chart', import.meta.url));

export function helm(stack) {
  let project;
  let admin;
  beforeEach(async () => void ({ project, admin } = await newProject(stack)));

  const attempt = (...args) => admin.helm(['--namespace', project, ...args]);
  async function succeed(...args) {
    const { code, stderr } = await attempt(...args);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  }
  async function state() {
    const core = `/api/v1/namespaces/${project}`;
    const paths = [
      `/apis/${RBAC}/namespaces/${project}/rolebindings/readers`,
      `${core}/secrets/passwords`,
      `${core}/serviceaccounts/bot`,
    ];
    const [readers, passwords, bot] = await Promise.all(
      paths.map(async (path) => (await admin.get(path)).body),
    );
    return {
      members: readers.subjects?.map(({ name }) => name),
      passwords:
        passwords.data && Object.entries(passwords.data).map(([key, value]) => `${key}=${atob(value)}`),
      hasBot: bot.kind === 'ServiceAccount',
      managers: readers.metadata.managedFields?.map(({ manager, operation }) => `${manager} ${operation}`),
    };
  }

  it("installs, upgrades, rolls back and uninstalls with its defaults, as a project's admin", async () => {
    const managers = ['helm Apply'];
    const installed = {
      members: ['ana'],
      passwords: ['database=first', 'queue=first'],
      hasBot: true,
      managers,
    };
    await succeed('install', 'team', CHART);
    expect(await state()).toEqual(installed);

    await succeed(
      'upgrade',
      'team',
      CHART,
      '--set-json',
      'members=[]',
      '--set',
      'passwords.database=second,passwords.queue=null,bot=false',
    );
    expect(await state()).toEqual({ members: [], passwords: ['database=second'], hasBot: false, managers });

    await succeed('rollback', 'team', '1', '--wait');
    expect(await state()).toEqual(installed);

    await succeed('uninstall', 'team');
    expect(await state()).toEqual({ hasBot: false });
    expect((await attempt('list', '--short')).stdout).toBe('');
  });

  it('moves a release to server-side apply', async () => {
    await succeed('install', 'team', CHART, '--server-side=false');
    await succeed('upgrade', 'team', CHART, '--server-side=true', '--set', 'members={ben}');
    expect(await state()).toMatchObject({ members: ['ben'], managers: ['helm Apply'] });
  });

  it.each([
    ['a workload', 'deployment=true', 'does not store deployments'],
    [
      'a role that its admin does not hold',
      'verbs={*}',
      'attempting to grant RBAC permissions not currently held',
    ],
  ])('fails on %s, and uninstalls the failed release', async (_, values, message) => {
    expect((await attempt('install', 'team', CHART, '--set', values)).stderr).toContain(message);
    await succeed('uninstall', 'team');
    expect(await state()).toEqual({ hasBot: false });
  });
}
