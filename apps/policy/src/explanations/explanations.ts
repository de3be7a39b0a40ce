import { Injectable } from '@nestjs/common';
import { AccessExplanation, Group, type Membership, WhoCanReview } from '@postern/api';
import { type Attributes, Budget, type Decision, MASTERS, type User } from '@postern/rbac';
import { describeGrant, describeRefusal, namespaceOf, scopesOf, whoCan } from '@postern/rbac';
import { authorize, withoutScopes } from '@postern/rbac';
import { Resources, storedGroupsOf } from '@postern/resources';
import { ANSWER_BYTES, firstOf, fitting, fittingNames } from '../questions/fitting.js';
import { type QuestionContext, Questions } from '../questions/questions.js';
import { type Disclosure, describePaths } from './access-paths.js';
import { readableBy, withOwnGrants } from './disclosure.js';
import { MAX_PATHS, type Path, type Question, allowing, explain, smallestRoleFor } from './explain.js';
import { subjectOf } from './memberships.js';
import { Moment } from './moments.js';
import { nearMisses } from './near-misses.js';

type Spec = AccessExplanation['spec'];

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

async function whatComesClose(
  { past, pause }: QuestionContext,
  question: Question,
  moment: Moment,
  discloses: Disclosure,
) {
  const { policy, user, attributes, now } = question;
  const removed = await moment.expiredBindings(user, namespaceOf(attributes));
  const mayKnow = ({ grant }: Path) => discloses.binding(grant) && discloses.role(grant);
  const { items: misses, isSpent } = firstOf(
    nearMisses(question, removed.bindings, mayKnow),
    MAX_NEAR_MISSES,
  );
  await pause();
  const paths = misses.flatMap(({ path }) => path ?? []);
  const described = await describePaths(past, paths, discloses);
  const listed = fitting(
    misses.map(({ type, message, path }) => ({
      type,
      message,
      grant: path && described[paths.indexOf(path)],
    })),
    ANSWER_BYTES,
  );
  const onlyScopes =
    scopesOf(user).length > 0 && authorize(policy, withoutScopes(user), attributes, now).allowed;
  return {
    nearMisses: listed,
    smallestRole: onlyScopes ? undefined : smallestRoleFor(question),
    truncated: removed.hasMore || isSpent || listed.length < misses.length,
  };
}

async function why(context: QuestionContext, spec: Spec): Promise<AccessExplanation['status']> {
  const { asker, view, past, pause } = context;
  const attributes = attributesOf(spec);
  const namespace = namespaceOf(attributes);
  const isOwn = isAbout(asker.user, spec);
  if (!isOwn) asker.requireReviewer(namespace);
  const moment = await Moment.of(context, AccessExplanation, spec.at, namespace);

  const name = spec.user ?? (spec.groups ? '' : asker.user.name);
  const stored = { atMoment: await moment.storedGroupsOf(name), today: storedGroupsOf(view, name) };
  const { user, memberships } = subjectOf(asker.user, spec, stored);
  const discloses = isOwn ? withOwnGrants(readableBy(asker), user) : readableBy(asker);
  const question = { policy: await moment.policyFor(user, namespace), user, attributes, now: moment.now };
  await pause();
  const { decision, paths, hasMore } = explain(question);
  await pause();

  const shown = paths.filter(({ grant }) => discloses.binding(grant));
  const named = new Set(
    shown.flatMap(({ grant: { subject } }) => (subject.kind === 'Group' ? subject.name : [])),
  );
  const mayKnow = ({ name, source }: Membership) =>
    isOwn || source !== 'Stored' || named.has(name) || asker.mayRead(Group, name);
  const known = memberships.filter(mayKnow);
  const groups = fitting(known, ANSWER_BYTES);
  const grants = fitting(await describePaths(past, paths, discloses), ANSWER_BYTES);
  const close = decision.allowed ? undefined : await whatComesClose(context, question, moment, discloses);
  return {
    allowed: decision.allowed,
    reason: reasonFor(question, decision, shown[0]),
    user: user.name || undefined,
    groups,
    grants,
    nearMisses: [],
    ...close,
    truncated:
      hasMore ||
      grants.length < paths.length ||
      groups.length < known.length ||
      close?.truncated ||
      undefined,
  };
}

async function who(context: QuestionContext, spec: WhoCanReview['spec']): Promise<WhoCanReview['status']> {
  const { asker, past, pause } = context;
  const attributes = attributesOf(spec);
  const namespace = namespaceOf(attributes);
  asker.requireReviewer(namespace);
  const moment = await Moment.of(context, WhoCanReview, spec.at, namespace);

  const policy = await moment.policyOn(attributes);
  const found = whoCan(policy, attributes, moment.now);
  await pause();
  const { users, groups, hasMore } = fittingNames(found);
  const paths = firstOf(allowing({ policy, attributes }, found.grants, new Budget()), MAX_PATHS).items;
  await pause();
  const described = await describePaths(past, paths, { ...readableBy(asker), subject: () => true });
  const grants = fitting(described, ANSWER_BYTES);
  const incomplete = found.isIncomplete || hasMore || undefined;
  return { users, groups, grants, truncated: grants.length < found.grants.length || incomplete, incomplete };
}

/** Answers "why?" and "who?", for the present or for another time. */
@Injectable()
export class Explanations {
  constructor(questions: Questions, resources: Resources) {
    resources.answer(AccessExplanation, async (explanation, { context: { user } }) => ({
      ...explanation,
      status: await questions.answer(AccessExplanation, user, (context) => why(context, explanation.spec)),
    }));
    resources.answer(WhoCanReview, async (review, { context: { user } }) => ({
      ...review,
      status: await questions.answer(WhoCanReview, user, (context) => who(context, review.spec)),
    }));
  }
}
