import { ANNOTATIONS, ClusterRole, Namespace, RBAC_GROUP, Role, notFound, typeMetaOf } from '@postern/api';
import type { GrantableRole, GrantableRolesReview } from '@postern/api';
import { Budget, CLUSTER, NEVER, RulesTooComplexError } from '@postern/rbac';
import { authorize, describeDenial, truncated } from '@postern/rbac';
import type { QueryContext } from '../queries/query-runner.js';
import { type AnyBinding, bindingKindIn } from '../rbac/kinds.js';
import { type CallerContext, Writer } from '../rbac/writer.js';
import { ROLES } from '../storage.js';
import { Overlay, withObjects } from '../what-if/overlay.js';
import { expiriesOf, latestExpiry } from './latest-expiry.js';

const ROLES_PER_PAGE = 500;
/** A page ends with the role that passes this. */
const STEPS_PER_PAGE = 20_000_000;

type Spec = GrantableRolesReview['spec'];
type Status = NonNullable<GrantableRolesReview['status']>;
type Candidate = Omit<GrantableRole, 'until'>;

/** The roles that the caller may read, from the one after `spec.continue`. */
async function* candidates(
  { caller, view, snapshot, pause }: QueryContext,
  { namespace, continue: token = 'ClusterRole/' }: Spec,
): AsyncGenerator<Candidate> {
  const last = token.slice(token.indexOf('/') + 1);
  const isInProject = token.startsWith('Role/');
  const clusterRoles = isInProject
    ? []
    : view.list(ClusterRole).filter(({ metadata }) => metadata.name > last);
  for (const { metadata } of clusterRoles.sort((a, b) => (a.metadata.name < b.metadata.name ? -1 : 1))) {
    await pause();
    const { name, annotations: { [ANNOTATIONS.description]: description } = {} } = metadata;
    if (caller.mayRead(ClusterRole, name))
      yield { kind: 'ClusterRole', name, description: description && truncated(description) };
  }
  if (!namespace) return;
  const after = isInProject ? { namespace, name: last } : undefined;
  for await (const rows of snapshot.scan(ROLES.where({}, namespace), { after }))
    for (const { name } of rows) {
      await pause();
      if (caller.mayRead(Role, name, namespace)) yield { kind: 'Role', name };
    }
}

async function whyNoBinding(
  { caller: { user }, policy, snapshot, now }: QueryContext,
  namespace: string | undefined,
): Promise<string | undefined> {
  const create = { verb: 'create', group: RBAC_GROUP, resource: bindingKindIn(namespace).plural, namespace };
  const decision = authorize(policy, user, create, now);
  if (!decision.allowed) return describeDenial(user, create, decision);
  if (!namespace) return undefined;
  // Whoever may create a binding would learn this by trying.
  const project = await snapshot.get(Namespace, namespace);
  if (!project) throw notFound(Namespace, namespace);
  return project.metadata.deletionTimestamp ? `the project ${namespace} is being terminated` : undefined;
}

/** One page of the roles that the caller could grant with a new binding. */
export async function grantableRoles(
  context: QueryContext,
  caller: CallerContext,
  spec: Spec,
): Promise<Status> {
  const { namespace, clusters } = spec;
  const denial = await whyNoBinding(context, namespace);
  if (denial) return { roles: [], denial };

  const { policy, now } = context;
  const budget = new Budget(Infinity);
  const objects = new Overlay(context);
  const annotations = clusters && { [ANNOTATIONS.clusters]: clusters.join(',') };
  const metadata = { name: '', namespace, annotations };
  const expiries = expiriesOf(policy, caller, { metadata }, now, budget.part());
  const listsAll =
    context.caller.mayList(ClusterRole, CLUSTER) && (!namespace || context.caller.mayList(Role, namespace));
  const status: Status = { roles: [], hidden: !listsAll || undefined };

  let checked = 0;
  for await (const role of candidates(context, spec)) {
    const { kind, name } = role;
    const roleRef = { apiGroup: RBAC_GROUP, kind, name };
    const binding: AnyBinding = { ...typeMetaOf(bindingKindIn(namespace)), metadata, roleRef, subjects: [] };
    try {
      const until = await withObjects(budget, () =>
        latestExpiry(new Writer(policy, caller, now, budget.part()), objects, binding, expiries),
      );
      if (until)
        status.roles.push(until === NEVER ? role : { ...role, until: new Date(until).toISOString() });
    } catch (error) {
      if (!(error instanceof RulesTooComplexError)) throw error;
      status.truncated = true;
    }
    if (++checked === ROLES_PER_PAGE || budget.spent > STEPS_PER_PAGE)
      return { ...status, continue: `${kind}/${name}` };
  }
  return status;
}
