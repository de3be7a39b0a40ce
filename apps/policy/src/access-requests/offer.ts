import { type AccessOffer, AccessRequest, doubtsAbout, KINDS, Namespace, storedKindOf } from '@postern/api';
import { type Attributes, authorize, namespaceOf, type Policy } from '@postern/rbac';
import { decide, type AccessQuestion } from '../explanations/explain.js';
import type { TargetCluster } from '../explanations/target-cluster.js';
import type { QueryContext } from '../queries/query-runner.js';
import { bindingFor, expiryAfter } from './binding.js';
import { whyNotRequester } from './rules.js';

const REQUESTING = { verb: 'create', group: AccessRequest.group, resource: AccessRequest.plural };

/** `cluster-admin` also allows every typo, so it is offered only for an action that looks meant. */
const isKnown = (attributes: Attributes) => !('path' in attributes) && doubtsAbout(attributes).length === 0;

/** A review may name a project for nodes or users, but no real request does, so a role there would not help. */
function isOutsideProjects(attributes: Attributes): boolean {
  if ('path' in attributes) return true;
  const { group = '', resource } = attributes;
  const kind = KINDS.find((each) => each.group === group && each.plural === resource);
  return !!kind && !kind.namespaced && storedKindOf(kind) !== Namespace;
}

/**
 * What a refused user could request. It is offered only if they may request it, and if the binding would turn the
 * decision, which it would not for a token whose scopes are in the way.
 */
export async function offerFor(
  { snapshot, policy: current }: QueryContext,
  question: AccessQuestion,
  { policy, target }: { policy: Policy; target: TargetCluster },
  smallestRole: string | undefined,
): Promise<AccessOffer | undefined> {
  const { user, attributes, cluster, now } = question;
  if (!smallestRole || (smallestRole === 'cluster-admin' && !isKnown(attributes))) return undefined;
  if (!user.name || whyNotRequester(user.name)) return undefined;
  if (!authorize(current, user, REQUESTING, now).allowed) return undefined;
  const project = namespaceOf(attributes);
  if (project && (isOutsideProjects(attributes) || !(await snapshot.liveUid(Namespace, project))))
    return undefined;

  const offer = {
    role: { kind: 'ClusterRole' as const, name: smallestRole },
    ...(project ? { project } : { clusterWide: true }),
    clusters: cluster && [cluster.name],
  };
  const granted = policy.fork();
  // No stored binding can have this name.
  granted.put(bindingFor(offer, user.name, '%offer', expiryAfter(now, 60)));
  const there = target.applying(granted);
  return decide({ ...question, policy: there?.policy ?? granted, cluster: there }).allowed
    ? offer
    : undefined;
}
