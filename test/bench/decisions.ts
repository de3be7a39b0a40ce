import assert from 'node:assert/strict';
import { authorize, Policy } from '@postern/rbac';
import { itemsAt, withStack } from './api.js';
import { figure, reportRatio } from './report.js';
import { PROJECTS, scaled } from './size.js';
import { takingTurns } from './timing.js';
import {
  binding,
  bindingsOfProject,
  bindingsPath,
  group,
  questionsAbout,
  ROLES_PATH,
  times,
  user,
} from './workload.js';

const ROUNDS = 15;
const ROUND_MS = scaled(300, 30);
const GROUPS = 200;

/** Through JSON, as a server gets them: strings that were built in place compare faster than parsed ones. */
const received = (value) => JSON.parse(JSON.stringify(value));

/** The default policy and a project's own bindings, as a running Postern creates them. */
function readDefaults() {
  return withStack(async ({ admin }) => {
    await admin.create('/api/v1/namespaces', { metadata: { name: 'sample' } });
    return {
      roles: await itemsAt(admin, ROLES_PATH),
      clusterBindings: await itemsAt(admin, bindingsPath()),
      projectBindings: JSON.stringify(await itemsAt(admin, bindingsPath('sample'))),
    };
  });
}

function posternWith({ roles, clusterBindings, projectBindings }, projects: number, more = []) {
  const policy = new Policy([
    ...roles.map((role) => ({ ...role, kind: 'ClusterRole' })),
    ...clusterBindings,
    ...times(projects, (i) => JSON.parse(projectBindings.replaceAll('sample', `p${i}`))).flat(),
    ...received([...times(projects, bindingsOfProject).flat(), ...more]),
  ]);
  const now = Date.now();
  return ({ user, groups, resourceAttributes }) =>
    authorize(policy, { name: user, groups }, resourceAttributes, now).allowed;
}

/** Measures microseconds per decision. Each round continues with the requests where the previous one stopped. */
function timerOf(decide, questions) {
  const asked = received(questions);
  let next = 0;
  return () => {
    const [start, first] = [performance.now(), next];
    do {
      for (const end = next + 100; next < end; next++) {
        const { spec, allowed } = asked[next % asked.length];
        if (decide(spec) !== allowed) assert.fail(`a wrong answer to ${JSON.stringify(spec)}`);
      }
    } while (performance.now() - start < ROUND_MS);
    return ((performance.now() - start) * 1000) / (next - first);
  };
}

export async function measureDecisions() {
  const defaults = await readDefaults();
  const questions = questionsAbout(PROJECTS);
  const crowd = binding(
    'crowd',
    undefined,
    'view',
    times(20_000, (i) => user(`member${i}`)),
  );
  const guilds = times(GROUPS, (i) => `guild${i}`);
  const guildBindings = guilds.map((name) => binding(name, 'guilds', 'view', [group(name)]));
  const inGuilds = questions.map(({ spec, allowed }) => ({
    allowed,
    spec: { ...spec, groups: [...guilds.slice(spec.groups.length), ...spec.groups] },
  }));
  const { small, large, crowded, grouped } = await takingTurns(ROUNDS, {
    small: timerOf(posternWith(defaults, 100), questionsAbout(100)),
    large: timerOf(posternWith(defaults, PROJECTS), questions),
    crowded: timerOf(posternWith(defaults, PROJECTS, [crowd]), questions),
    grouped: timerOf(posternWith(defaults, PROJECTS, guildBindings), inGuilds),
  });
  const usualGroups = questions.reduce((sum, { spec }) => sum + spec.groups.length, 0) / questions.length;
  reportRatio(`A decision, ${figure(PROJECTS)} projects`, 'µs', large, small, 'at 100', 2);
  reportRatio('The same with a binding of 20,000 subjects', 'µs', crowded, large, 'without', 2);
  reportRatio(
    `The same for a caller in ${GROUPS} groups`,
    'µs',
    grouped,
    large,
    'in 2 or 3',
    Math.floor(GROUPS / usualGroups),
  );
}
