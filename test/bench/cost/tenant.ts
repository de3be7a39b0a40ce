import { eventually, type Stack } from '@postern/testing';
import { keptAlive } from '../api.js';
import { inTime } from '../timing.js';
import { binding, bindingsPath, user } from '../workload.js';
import { type Outcome, type Row, SetUpRefused, type Size, type Tenant } from './row.js';

/** Whatever takes longer has failed. */
export const ANSWER_MS = 60_000;

let projects = 0;

export async function newTenant(stack: Stack): Promise<Tenant> {
  const project = `costly-${++projects}`;
  const callers = [stack.anonymous, await stack.user('owner'), await stack.user('member')];
  const [anonymous, admin, member] = callers.map((client) => keptAlive(client, { retries: false }));
  await admin.create('/apis/project.openshift.io/v1/projectrequests', { metadata: { name: project } });
  await admin.create(bindingsPath(project), binding('member', project, 'edit', [user('member')]));
  return { stack, project, anonymous, admin, member };
}

/** Frees the memory that the project takes. */
export async function removeTenant({ stack, project }: Tenant): Promise<void> {
  const path = `/api/v1/namespaces/${project}`;
  await stack.admin.delete(path);
  await eventually(async () => (await stack.admin.get(path)).status === 404, ANSWER_MS);
}

/** Returns a function that sends the row's request, or the error if a limit rejects the set-up. Never throws. */
export async function prepare(
  row: Row,
  tenant: Tenant,
  size: Size,
): Promise<Outcome | (() => Promise<Outcome>)> {
  try {
    const send = await row.prepare(tenant, size);
    return () => inTime(send(), ANSWER_MS).catch(failure);
  } catch (error) {
    return error instanceof SetUpRefused ? error.outcome : failure(error);
  }
}

const failure = ({ code = 'error', message }): Outcome => ({ verdict: 'wrong', status: code, message });
