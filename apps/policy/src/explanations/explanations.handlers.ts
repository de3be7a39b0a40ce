import { Injectable } from '@nestjs/common';
import { AccessExplanation, Group, GROUPS, type Membership, WhoCanReview } from '@postern/api';
import { caveatsOfDecision } from '@postern/clusters';
import type { ResourceCommand } from '@postern/contracts';
import { storedGroupsOf } from '@postern/decision-index';
import type { Decision, User } from '@postern/rbac';
import { describeGrant, describeDenial, namespaceOf, scopesOf } from '@postern/rbac';
import { listed, withoutScopes } from '@postern/rbac';
import { OnPost } from '@postern/resources';
import { offerFor } from '../access-requests/offer.js';
import { type QueryContext, QueryRunner } from '../queries/query-runner.js';
import { MAX_LIST_BYTES, limitCount, limitBytes, unlessEmpty } from '../queries/size-limits.js';
import { type Disclosure, describePaths } from './access-paths.js';
import { readableBy, withOwnGrants } from './disclosure.js';
import { type Path, type AccessQuestion, attributesOf, decide, explain, smallestRoleFor } from './explain.js';
import { subjectOf } from './memberships.js';
import { nearMisses } from './near-misses.js';
import { PointInTimePolicy } from './point-in-time-policy.js';
import { TargetCluster } from './target-cluster.js';
import { explainWhoCan } from './who-can.js';
import { whoCanInAllProjects } from './who-can-in-all-projects.js';

type Spec = AccessExplanation['spec'];

const MAX_NEAR_MISSES = 10;

/** A spec that names only the caller is about their own access too, though not about their current token. */
const isAbout = ({ name }: User, { user, groups }: Spec) => !groups && (user ?? name) === name;

function reasonFor(request: AccessQuestion, decision: Decision, shown: Path | undefined): string {
  const { user, attributes, cluster } = request;
  if (decision.because === 'masters')
    return `allowed to the group "${GROUPS.masters}", which needs no binding`;
  if (decision.allowed)
    return `RBAC: allowed by ${shown ? describeGrant(shown.grant) : 'a binding that you may not read'}`;
  // Missing roles are among the near misses, where their bindings may be known.
  const denial = describeDenial(
    user,
    attributes,
    decision.because === 'no-grant' ? { ...decision, missingRoles: [] } : decision,
  );
  return cluster ? `On the cluster "${cluster.name}": ${denial}` : denial;
}

async function describeNearMisses(
  { past, pause }: QueryContext,
  request: AccessQuestion,
  pointInTime: PointInTimePolicy,
  discloses: Disclosure,
) {
  const { user, attributes } = request;
  const removed = await pointInTime.expiredBindings(user, namespaceOf(attributes));
  const mayKnow = ({ grant }: Path) => discloses.binding(grant) && discloses.role(grant);
  const { items: misses, isExhausted } = limitCount(
    nearMisses(request, removed.bindings, mayKnow),
    MAX_NEAR_MISSES,
  );
  await pause();
  const paths = misses.flatMap(({ path }) => path ?? []);
  const described = await describePaths(past, paths, discloses, pointInTime);
  const kept = limitBytes(
    misses.map(({ type, message, path }) => ({
      type,
      message,
      grant: path && described[paths.indexOf(path)],
    })),
    MAX_LIST_BYTES,
  );
  const onlyScopes = scopesOf(user).length > 0 && decide({ ...request, user: withoutScopes(user) }).allowed;
  return {
    nearMisses: kept,
    smallestRole: onlyScopes ? undefined : smallestRoleFor(request),
    truncated: removed.hasMore || isExhausted || kept.length < misses.length,
  };
}

async function explainAccess(context: QueryContext, spec: Spec): Promise<AccessExplanation['status']> {
  const { caller, view, past, pause } = context;
  const attributes = attributesOf(spec);
  const namespace = namespaceOf(attributes);
  const isOwn = isAbout(caller.user, spec);
  if (!isOwn) caller.requireReviewer(namespace);
  const pointInTime = await PointInTimePolicy.of(context, AccessExplanation, spec.at, namespace);

  const name = spec.user ?? (spec.groups ? '' : caller.user.name);
  const stored = { atTime: await pointInTime.storedGroupsOf(name), today: storedGroupsOf(view, name) };
  const { user, memberships } = subjectOf(caller.user, spec, stored);
  const discloses = isOwn ? withOwnGrants(readableBy(caller), user) : readableBy(caller);
  const policy = await pointInTime.policyFor(user, namespace);
  const target = await TargetCluster.find(context, pointInTime, spec.cluster, attributes);
  await target.loadProjectsOf([
    { type: 'user', name: user.name },
    ...user.groups.map((name) => ({ type: 'group', name }) as const),
  ]);
  const cluster = target.applying(policy);
  const request = { policy: cluster?.policy ?? policy, cluster, user, attributes, now: pointInTime.now };
  await pause();
  const { decision, paths, hasMore } = explain(request);
  await pause();

  const shown = paths.filter(({ grant }) => discloses.binding(grant));
  const named = new Set(
    shown.flatMap(({ grant: { subject } }) => (subject.kind === 'Group' ? subject.name : [])),
  );
  const today = new Set(stored.today);
  const mayKnow = ({ name, source }: Membership) =>
    isOwn || source !== 'Stored' || named.has(name) || caller.mayRead(Group, name);
  const known = memberships.filter(mayKnow);
  const groups = limitBytes(known, MAX_LIST_BYTES);
  const grants = limitBytes(await describePaths(past, paths, discloses, pointInTime), MAX_LIST_BYTES);
  const left = stored.atTime.filter((group) => named.has(group) && !today.has(group));
  // No role would help a disabled user.
  const hints =
    decision.allowed || decision.because === 'disabled'
      ? undefined
      : await describeNearMisses(context, request, pointInTime, discloses);
  return {
    allowed: decision.allowed,
    reason: reasonFor(request, decision, shown[0]),
    user: user.name || undefined,
    disabled: decision.because === 'disabled' || undefined,
    groups,
    grants,
    nearMisses: [],
    ...hints,
    offer: spec.at ? undefined : await offerFor(context, request, { policy, target }, hints?.smallestRole),
    notes: unlessEmpty([
      ...(cluster ? caveatsOfDecision(cluster, request, decision) : target.notes),
      ...(left.length > 0 ? [`Since then, the user has left these groups: ${listed(left, ', ')}.`] : []),
      ...(pointInTime.isPast && decision.allowed && context.policy.isDisabled(name)
        ? ['Since then, the user has been disabled.']
        : []),
    ]),
    truncated:
      hasMore ||
      grants.length < paths.length ||
      groups.length < known.length ||
      hints?.truncated ||
      undefined,
  };
}

/** Explains why a request is allowed or denied, and who may make it, now or at another time. */
@Injectable()
export class ExplanationsHandlers {
  constructor(private readonly queries: QueryRunner) {}

  @OnPost(AccessExplanation)
  async explain(explanation: AccessExplanation, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(AccessExplanation, user, (context) =>
      explainAccess(context, explanation.spec),
    );
    return { ...explanation, status };
  }

  @OnPost(WhoCanReview)
  async whoCan(review: WhoCanReview, { context: { user } }: ResourceCommand) {
    const status = await this.queries.run(WhoCanReview, user, (context) =>
      (review.spec.allProjects ? whoCanInAllProjects : explainWhoCan)(context, review.spec),
    );
    return { ...review, status };
  }
}
