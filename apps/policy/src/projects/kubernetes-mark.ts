import { forbidden, isMarkedForKubernetes, KUBERNETES_LABEL, Namespace } from '@postern/api';
import { authorize, type Policy } from '@postern/rbac';
import type { Write } from '@postern/resources';

const ANYTHING = { verb: '*', group: '*', resource: '*' };

/** The mark hands a cluster's namespace to the project's admins, so the right to edit labels is not enough. */
export function guardKubernetesMark({ context, object, previous }: Write<Namespace>, policy: Policy): void {
  if (isMarkedForKubernetes(object) === isMarkedForKubernetes(previous)) return;
  if (authorize(policy, context.user, ANYTHING, Date.now()).allowed) return;
  const why = `only a cluster-admin may set or remove the label ${KUBERNETES_LABEL}`;
  throw forbidden(Namespace, object.metadata.name, why);
}
