import { Injectable } from '@nestjs/common';
import { AccessExplanation, Group, type Membership, WhoCanReview, forbidden } from '@postern/api';
import type { Kind } from '@postern/api';
import { View } from '@postern/event-store';
import { type Attributes, CLUSTER, type Decision, MASTERS, type User } from '@postern/rbac';
import { describeGrant, describeRefusal, namespaceOf, scopesOf, whoCan } from '@postern/rbac';
import { authorize, withoutScopes } from '@postern/rbac';
import { Resources } from '@postern/resources';
import { PastEvents } from '../history/past-events.js';
import { CurrentPolicy } from '../rbac/current-policy.js';
import { type Disclosure, describePaths } from './access-paths.js';
import { Asker } from './asker.js';
import { NOTHING, readableBy, withOwnGrants } from './disclosure.js';
import { type Path, type Question, allowing, explain, smallestRoleFor } from './explain.js';
import { ANSWER_BYTES, fitting } from './fitting.js';
import { storedGroupsOf, subjectOf } from './memberships.js';
import { type Moment, Moments } from './moments.js';
import { nearMisses } from './near-misses.js';

type Spec = AccessExplanation['spec'];

const MAX_GRANTS = 1_000;
const MAX_NEAR_MISSES = 10;

function attributesOf({ resourceAttributes, nonResourceAttributes }: Spec): Attributes {
  if (nonResourceAttributes) return { verb: '', path: '', ...nonResourceAttributes };
  return { verb: '', resource: '', ...resourceAttributes };
}

/** Naming oneself and nothing else asks about one's own access too, though not about the token in hand. */
const isAbout = ({ name }: User, { user, groups }: Spec) => !groups && (user ?? name) === name;

function reasonFor({ user, attributes }: Question, decision: Decision, shown: Path | undefined): string {
  if (decision.because === 'masters') return `allowed to the group "${MASTERS}", which needs no binding`;
  if (decision.allowed)
    return `RBAC: allowed by ${shown ? describeGrant(shown.grant) : 'a binding that you may not read'}`;
  // Missing roles are among the near misses, where their bindings may be known.
  return describeRefusal(
    user,
    attributes,
    decision.because === 'no-grant' ? { ...decision, missingRoles: [] } : decision,
  );
}

/** Answers "why?" and "who?", for the present or for another time. */
@Injectable()
export class Explanations {
  constructor(
    private readonly moments: Moments,
    private readonly past: PastEvents,
    private readonly view: View,
    policy: CurrentPolicy,
    resources: Resources,
  ) {
    resources.answer(AccessExplanation, async (explanation, { context }) => ({
      ...explanation,
      status: await this.why(new Asker(policy.get(), context.user, AccessExplanation), explanation.spec),
    }));
    resources.answer(WhoCanReview, async (review, { context }) => ({
      ...review,
      status: await this.who(new Asker(policy.get(), context.user, WhoCanReview), review.spec),
    }));
  }

  private async why(asker: Asker, spec: Spec): Promise<AccessExplanation['status']> {
    const attributes = attributesOf(spec);
    const namespace = namespaceOf(attributes);
    const isOwn = isAbout(asker.user, spec);
    if (!isOwn) asker.requireReviewer(namespace);
    const moment = await this.moments.at(spec.at);
    const isForeign = await this.isAnothersProject(asker, moment, namespace);
    if (isForeign && !isOwn) throw beforeProject(AccessExplanation, namespace);

    const name = spec.user ?? (spec.groups ? '' : asker.user.name);
    const stored = {
      atMoment: await this.moments.storedGroupsOf(moment, name),
      today: storedGroupsOf(this.view, name),
    };
    const { user, memberships } = subjectOf(asker.user, spec, stored);
    const readable = isForeign ? NOTHING : readableBy(asker);
    const discloses = isOwn ? withOwnGrants(readable, user) : readable;
    const policy = await this.moments.policyFor(moment, user, namespace);
    const question = { policy, user, attributes, now: moment.now };
    const { decision, paths } = explain(question);
    const shown = paths.filter(({ grant }) => discloses.binding(grant));

    const mayKnow = ({ name, source }: Membership) =>
      isOwn ||
      source !== 'Stored' ||
      asker.mayRead(Group, name) ||
      shown.some(({ grant: { subject } }) => subject.kind === 'Group' && subject.name === name);
    return {
      allowed: decision.allowed,
      reason: reasonFor(question, decision, shown[0]),
      user: user.name || undefined,
      groups: memberships.filter(mayKnow),
      grants: fitting(await describePaths(this.past, paths.slice(0, MAX_GRANTS), discloses), ANSWER_BYTES),
      nearMisses: [],
      ...(!decision.allowed && (await this.whatComesClose(question, moment, discloses))),
    };
  }

  private async whatComesClose(question: Question, moment: Moment, discloses: Disclosure) {
    const { policy, user, attributes, now } = question;
    const removed = await this.moments.expiredBindings(moment, user, namespaceOf(attributes));
    const misses = nearMisses(question, removed)
      .filter(({ path }) => !path || (discloses.binding(path.grant) && discloses.role(path.grant)))
      .slice(0, MAX_NEAR_MISSES);
    const paths = misses.flatMap(({ path }) => path ?? []);
    const described = await describePaths(this.past, paths, discloses);
    const onlyScopes =
      scopesOf(user).length > 0 && authorize(policy, withoutScopes(user), attributes, now).allowed;
    return {
      nearMisses: fitting(
        misses.map(({ type, message, path }) => ({
          type,
          message,
          grant: path && described[paths.indexOf(path)],
        })),
        ANSWER_BYTES,
      ),
      smallestRole: onlyScopes ? undefined : smallestRoleFor(question),
    };
  }

  private async who(asker: Asker, spec: WhoCanReview['spec']): Promise<WhoCanReview['status']> {
    const attributes = attributesOf(spec);
    const namespace = namespaceOf(attributes);
    asker.requireReviewer(namespace);
    const moment = await this.moments.at(spec.at);
    if (await this.isAnothersProject(asker, moment, namespace)) throw beforeProject(WhoCanReview, namespace);

    const policy = await this.moments.policyOn(moment, attributes);
    const { users, groups, grants: all } = whoCan(policy, attributes, moment.now);
    const paths = allowing(policy, all.slice(0, MAX_GRANTS), attributes);
    const described = await describePaths(this.past, paths, { ...readableBy(asker), subject: () => true });
    const grants = fitting(described, ANSWER_BYTES);
    return { users, groups, grants, truncated: grants.length < all.length || undefined };
  }

  /** A project's admins learn nothing of an earlier project of the same name. */
  private async isAnothersProject(asker: Asker, moment: Moment, project: string): Promise<boolean> {
    return !asker.mayReview(CLUSTER) && (await this.moments.precedesProject(moment, project));
  }
}

const beforeProject = (question: Kind, project: string) =>
  forbidden(question, '', `spec.at is before the project ${JSON.stringify(project)} was created`);
