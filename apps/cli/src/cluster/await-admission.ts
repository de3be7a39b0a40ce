import { setTimeout as sleep } from 'node:timers/promises';
import { RBAC_GROUP } from '@postern/api';
import { ACCOUNT, PREFIX, userInCluster } from '@postern/clusters';
import { isApiError } from '../client/api-client.js';
import { CommandError } from '../command-error.js';
import type { AdminClient } from './admin-client.js';

const TIMEOUT_MS = 30_000;
const RETRY_MS = 100;

export const ADMISSION_CHECK = `${PREFIX}admission-check`;
/** Nobody in Postern can have this name. */
const USER = userInCluster('system:admission-check');

const apiVersion = `${RBAC_GROUP}/v1`;
const ROLES = `/apis/${apiVersion}/namespaces/${ACCOUNT.namespace}/roles`;
const BINDINGS = `/apis/${apiVersion}/namespaces/${ACCOUNT.namespace}/rolebindings`;

const bindingOf = (name: string, user: string) => ({
  apiVersion,
  kind: 'RoleBinding',
  metadata: { name },
  roleRef: { apiGroup: RBAC_GROUP, kind: 'Role', name: ADMISSION_CHECK },
  subjects: [{ apiGroup: RBAC_GROUP, kind: 'User', name: user }],
});

/**
 * A cluster takes a moment to enforce a new policy, and never does if that admission plugin is off. So a user who
 * RBAC allows to bind a person tries that in a dry run, until the policy that was created last refuses it.
 */
export async function awaitAdmission(admin: AdminClient): Promise<void> {
  const rules = [{ apiGroups: [RBAC_GROUP], resources: ['rolebindings'], verbs: ['create'] }];
  const [role, binding] = [`${ROLES}/${ADMISSION_CHECK}`, `${BINDINGS}/${ADMISSION_CHECK}`];
  try {
    await admin.apply(role, { apiVersion, kind: 'Role', metadata: { name: ADMISSION_CHECK }, rules });
    await admin.apply(binding, bindingOf(ADMISSION_CHECK, USER));
    const deadline = Date.now() + TIMEOUT_MS;
    for (;;) {
      const problem = await whyNotEnforced(admin);
      if (!problem) return;
      if (Date.now() >= deadline)
        throw new CommandError(`the cluster does not enforce Postern's admission policy: ${problem}`);
      await sleep(RETRY_MS);
    }
  } finally {
    await admin.delete(binding);
    await admin.delete(role);
  }
}

async function whyNotEnforced(admin: AdminClient): Promise<string | undefined> {
  try {
    await admin.create(`${BINDINGS}?dryRun=All`, bindingOf('check', 'someone'), { 'impersonate-user': USER });
    return 'it allows what the policy forbids. Is its admission plugin ValidatingAdmissionPolicy turned off?';
  } catch (error) {
    if (!isApiError(error, 403)) throw error;
    // Only the message tells a policy's refusal from the authorizer's.
    return error.message.includes("ValidatingAdmissionPolicy 'postern-") ? undefined : error.message;
  }
}
