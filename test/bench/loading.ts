import assert from 'node:assert/strict';
import { keptAlive } from './api.js';
import { progressBar } from './report.js';
import { inParallel, millisecondsOf } from './timing.js';
import { bindingsOfProject, bindingsPath } from './workload.js';

const CALLERS = 32;

/** Creates the workload through the API, and gives the seconds that it took. */
export async function loadProjects(stack, projects: number): Promise<number> {
  const admin = keptAlive(stack.admin);
  const advance = progressBar('Loading projects', projects);
  async function load(i: number) {
    const { status, headers, text } = await admin.post('/api/v1/namespaces', { metadata: { name: `p${i}` } });
    // Without a warning, the answer says that the accounts and their secrets exist too.
    assert.deepEqual([status, headers.warning], [201, undefined], text);
    for (const binding of bindingsOfProject(i))
      await admin.create(bindingsPath(binding.metadata.namespace), binding);
    advance();
  }
  return (await millisecondsOf(() => inParallel(CALLERS, 0, projects, load))) / 1000;
}
