import { AccessExplanation, type AccessPath, serviceAccountUserName } from '@postern/api';
import { connect } from '../client/api-client.js';
import { parseTime } from '../client/duration.js';
import type { ClientOptions, OutputOptions } from '../client/options.js';
import { accountOf } from '../grants/role-request.js';
import { printJson } from '../terminal/print.js';
import { formatTree, type Tree } from '../terminal/tree.js';
import { type Action, actionOf, type ActionOptions, type ActionWords, describeAction } from './action.js';
import { describeBinding, describeRule, describeSubject, describeTime } from './wording.js';

export interface WhyOptions extends ClientOptions, OutputOptions, ActionOptions {
  user?: string;
  group?: string[];
  serviceaccount?: string;
  at?: string;
}

type Question = Action & { groups?: string[]; at?: string };
type Answer = NonNullable<AccessExplanation['status']>;

const LISTED_RESOURCES = 4;

/** `--as` names the subject and impersonates nobody: that would take more rights, and show less. */
export async function why(words: ActionWords, { as, asGroup, ...options }: WhyOptions): Promise<boolean> {
  const api = await connect(options);
  const project = api.connection.namespace;
  const account =
    options.serviceaccount === undefined ? undefined : accountOf(options.serviceaccount, project);
  const question = {
    ...actionOf(words, options, project),
    user: account ? serviceAccountUserName(account.namespace, account.name) : (options.user ?? as),
    groups: [...(options.group ?? []), ...(asGroup ?? [])],
    at: options.at === undefined ? undefined : parseTime('--at', options.at),
  };
  const explanation = await api.ask(AccessExplanation, question);
  if (options.output === 'json') printJson(explanation);
  else console.log(formatTree(explanationTree(question, explanation.status, Date.now())));
  return explanation.status.allowed;
}

export function explanationTree(question: Question, answer: Answer, now: number): Tree {
  const { allowed, reason, user, grants, nearMisses, smallestRole } = answer;
  const who = user ?? `a member of ${question.groups?.join(', ') ?? ''}`;
  const when = question.at ? `, as of ${question.at}` : '';
  const label = `${allowed ? 'yes' : 'no'}: ${who} ${allowed ? 'may' : 'may not'} ${describeAction(question)}${when}`;
  const asked = 'resourceAttributes' in question ? question.resourceAttributes.resource : undefined;
  const draw = (path: AccessPath) => pathTree(path, asked, now);
  const children: Tree[] = [
    ...grants.map(draw),
    ...nearMisses.map(({ message, grant }) => ({
      label: `near miss: ${message}`,
      children: grant ? [draw(grant)] : [],
    })),
  ];
  if (children.length === 0) children.push({ label: reason });
  if (smallestRole) children.push({ label: `the smallest default role that allows it is ${smallestRole}` });
  return { label, children };
}

function pathTree({ through, rule, ...link }: AccessPath, asked: string | undefined, now: number): Tree {
  // A long rule is cut short, so the resource in question comes first.
  const resources = rule?.resources?.toSorted((a, b) => Number(b === asked) - Number(a === asked));
  const path = linkTree(
    link,
    rule ? [{ label: describeRule({ ...rule, resources }, LISTED_RESOURCES) }] : [],
    now,
  );
  return through ? linkTree(through, [path], now) : path;
}

/** From a subject through a binding to a role, and on to what the role leads to. */
function linkTree(link: NonNullable<AccessPath['through']>, below: Tree[], now: number): Tree {
  const { subject, role } = link;
  const leadsTo = role ? [{ label: `${role.kind} ${role.name}`, children: below }] : below;
  const facts = factsOf(link.binding, now).map((label) => ({ label }));
  const binding = { label: describeBinding(link), children: [...facts, ...leadsTo] };
  return subject ? { label: describeSubject(subject), children: [binding] } : binding;
}

function factsOf(binding: AccessPath['binding'], now: number): string[] {
  const { createdBy, createdAt, subjectAddedBy, subjectAddedAt, expiresAt } = binding;
  const deed = (what: string, actor: string | undefined, time: string | undefined) =>
    time ? [`${what}${actor ? ` by ${actor}` : ''} at ${describeTime(time, now)}`] : [];
  return [
    ...deed('created', createdBy, createdAt),
    ...deed('subject added', subjectAddedBy, subjectAddedAt),
    ...deed(Date.parse(expiresAt ?? '') > now ? 'expires' : 'expired', undefined, expiresAt),
  ];
}
