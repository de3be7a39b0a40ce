import { RBAC_GROUP } from '@postern/api';
import { ACCOUNT, ACCOUNT_MANIFESTS } from '@postern/clusters';
import { z } from 'zod';
import { CommandError } from '../command-error.js';
import type { AdminClient } from './admin-client.js';
import { ADMISSION_CHECK } from './await-admission.js';

/** OpenShift binds these in every namespace. None of them gives a Secret or a token to a person. */
const HARMLESS_ROLES = ['system:image-puller', 'system:image-builder', 'system:deployer'];

const review = z.object({ status: z.object({ allowed: z.literal(true) }) });
const bindings = z.object({
  items: z.array(
    z.object({
      metadata: z.object({ name: z.string() }),
      roleRef: z.object({ kind: z.string(), name: z.string() }),
    }),
  ),
});

export async function requireAdministrator(admin: AdminClient): Promise<void> {
  const spec = { resourceAttributes: { verb: '*', group: '*', resource: '*' } };
  const answer = await admin.create('/apis/authorization.k8s.io/v1/selfsubjectaccessreviews', { spec });
  if (!review.safeParse(answer).success)
    throw new CommandError(
      `the user of --cluster-kubeconfig is not a cluster-admin of ${admin.endpoint.server}`,
    );
}

/** Whoever has rights in the account's namespace can get its token, and so become cluster-admin. */
export async function requirePrivateNamespace(admin: AdminClient): Promise<void> {
  const own = [
    ADMISSION_CHECK,
    ...ACCOUNT_MANIFESTS.flatMap(({ object }) => (object.kind === 'RoleBinding' ? object.metadata.name : [])),
  ];
  const listed = await admin.get(`/apis/${RBAC_GROUP}/v1/namespaces/${ACCOUNT.namespace}/rolebindings`);
  const foreign = bindings
    .parse(listed)
    .items.filter(({ roleRef }) => roleRef.kind !== 'ClusterRole' || !HARMLESS_ROLES.includes(roleRef.name))
    .map(({ metadata }) => metadata.name)
    .filter((name) => !own.includes(name));
  if (foreign.length > 0)
    throw new CommandError(
      `the namespace ${ACCOUNT.namespace} has role bindings that are not Postern's: ${foreign.join(', ')}. ` +
        "Their subjects could take Postern's token. Delete them, or the namespace",
    );
}
