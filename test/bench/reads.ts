import assert from 'node:assert/strict';
import { expectStatus } from '@postern/testing';
import { keptAlive, withStack } from './api.js';
import { loadProjects } from './loading.js';
import { figure, reportRatio } from './report.js';
import { scaled } from './size.js';
import { median, millisecondsOf, takingTurns } from './timing.js';
import { bindingsPath } from './workload.js';

const ROUNDS = 7;
const PROJECTS_IN_A_TURN = scaled(200, 20);
const PAGES_IN_A_TURN = scaled(15, 3);
const PAGE = 500;
/** A prime, so that every project is visited once before any is visited again. */
const STRIDE = 7_919;
const BINDINGS = ['owners', 'editors', 'viewers', 'system:deployers', 'system:image-pullers'];
const ACCOUNTS = ['builder', 'default', 'deployer'];

/** The mean, because a median would hide one slow kind among the four. */
function gets(admin, projects: number) {
  async function get(collection: string, name: string, namespace?: string) {
    const { body } = expectStatus(await admin.get(`${collection}/${name}`), 200);
    assert.deepEqual([body.metadata.name, body.metadata.namespace], [name, namespace]);
    return body;
  }
  async function getFour(n: number) {
    const project = `p${(n * STRIDE) % projects}`;
    const path = `/api/v1/namespaces/${project}`;
    await get('/api/v1/namespaces', project);
    await get(bindingsPath(project), BINDINGS[n % BINDINGS.length], project);
    const { secrets } = await get(`${path}/serviceaccounts`, ACCOUNTS[n % ACCOUNTS.length], project);
    await get(`${path}/secrets`, secrets[n % secrets.length].name, project);
  }
  let visited = 0;
  async function turn() {
    for (let i = 0; i < PROJECTS_IN_A_TURN; i++) await getFour(visited++);
  }
  return async () => (await millisecondsOf(turn)) / (4 * PROJECTS_IN_A_TURN);
}

async function timePage(admin, limit: number, token?: string) {
  const query = new URLSearchParams({ limit: String(limit), ...(token && { continue: token }) });
  const start = performance.now();
  const { body } = expectStatus(
    await admin.get(`/apis/rbac.authorization.k8s.io/v1/rolebindings?${query}`),
    200,
  );
  const taken = performance.now() - start;
  const next = body.metadata.continue;
  if (next) assert.equal(new Set(body.items.map(({ metadata }) => metadata.uid)).size, limit);
  return { taken, next };
}

function firstPages(admin) {
  return async () => {
    const taken: number[] = [];
    while (taken.length < PAGES_IN_A_TURN) taken.push((await timePage(admin, PAGE)).taken);
    return median(taken);
  };
}

/** Continues the list where the previous round stopped. The last page is short, and is not measured. */
function laterPages(admin) {
  let token: string | undefined;
  return async () => {
    const taken: number[] = [];
    while (taken.length < PAGES_IN_A_TURN) {
      // 100 projects have too few bindings for a second full page.
      const page = await timePage(admin, PAGE, token || (await timePage(admin, 1)).next);
      assert.ok(token || page.next, 'the list ended within its first page');
      token = page.next;
      if (token) taken.push(page.taken);
    }
    return median(taken);
  };
}

const READS = {
  'A get': gets,
  [`The first page of ${PAGE} RoleBindings`]: firstPages,
  [`A later page of ${PAGE} RoleBindings`]: laterPages,
};

/** Alternates with a stack of 100 projects. Without `limit`, the ratios are only reported. */
export function measureReads(stack, projects: number, limit?: number) {
  return withStack(async (hundred) => {
    await loadProjects(hundred, 100);
    // Autovacuum has not run yet, and a bad plan here would flatter the ratio.
    await hundred.sql('analyze');
    for (const [name, timerOf] of Object.entries(READS)) {
      const { small, large } = await takingTurns(ROUNDS, {
        small: timerOf(keptAlive(hundred.admin), 100),
        large: timerOf(keptAlive(stack.admin), projects),
      });
      reportRatio(`${name}, ${figure(projects)} projects`, 'ms', large, small, 'at 100', limit);
    }
  });
}
