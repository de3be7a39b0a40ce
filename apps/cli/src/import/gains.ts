import { type AccessChange, ANNOTATIONS, Group, GROUPS, Namespace, subjectOfUser } from '@postern/api';
import { ClusterRole, clustersOf, type PolicyRule, Role, SYSTEM_PROJECTS } from '@postern/api';
import { abbreviate, describeRule, describeSubject, shortTime } from '../reviews/format.js';
import { accessTree } from '../reviews/what-if.js';
import { formatTable } from '../terminal/table.js';
import { formatTree } from '../terminal/tree.js';
import { effectiveRules, lacking } from './aggregation.js';
import { subjectKeysOf } from './merge.js';
import { type Binding, isBinding, keyFor, type ObjectSet } from './objects.js';
import type { Plan, Step } from './plan.js';
import { isStandard } from './project-defaults.js';

const DEDICATED_ADMINS = [
  GROUPS.dedicatedAdmins,
  `${GROUPS.serviceAccounts}:${SYSTEM_PROJECTS.dedicatedAdmin}`,
];
const STANDARD_GAINS =
  'Each new project also gets the standard bindings, for its accounts and the dedicated administrators.';

const rowKey = (subject: AccessChange['subject'], project = '', cluster = '') =>
  `${cluster} ${project} ${describeSubject(subject.kind === 'User' ? subjectOfUser(subject.name) : subject)}`;

/** The binding that a step writes, with only the subjects that are new in it. */
function addedBy({ object, existing }: Step): Binding[] {
  if (!isBinding(object)) return [];
  const [before, keys] = [
    new Set(existing && isBinding(existing) ? subjectKeysOf(existing) : []),
    subjectKeysOf(object),
  ];
  return [{ ...object, subjects: object.subjects.filter((_, index) => !before.has(keys[index] ?? '')) }];
}

/** By row, the roles that these bindings give, each with its rules. */
function rolesIn(bindings: readonly Binding[], outcome: ObjectSet): Map<string, Map<string, PolicyRule[]>> {
  const clusterRules = effectiveRules(outcome.list(ClusterRole));
  const roles = new Map<string, Map<string, PolicyRule[]>>();
  for (const { subjects, roleRef, metadata } of bindings) {
    const isLocal = roleRef.kind === Role.kind;
    const rules = isLocal
      ? outcome.find(Role, roleRef.name, metadata.namespace)?.rules
      : clusterRules.get(roleRef.name);
    const add = (key: string, role: string) =>
      roles.set(key, (roles.get(key) ?? new Map<string, PolicyRule[]>()).set(role, rules ?? []));
    // A project's own role may be called `view` too.
    const named = isLocal ? keyFor(Role, roleRef.name, metadata.namespace) : roleRef.name;
    const expiry = metadata.annotations?.[ANNOTATIONS.expiresAt];
    const role = expiry ? `${named} until ${shortTime(expiry)}` : named;
    const rowsOf = (subject: AccessChange['subject']) =>
      (clustersOf({ metadata }) ?? ['']).map((cluster) => rowKey(subject, metadata.namespace, cluster));
    for (const subject of subjects) {
      for (const key of rowsOf(subject)) add(key, role);
      const members = subject.kind === 'Group' ? outcome.find(Group, subject.name)?.users : undefined;
      for (const key of (members ?? []).flatMap((name) => rowsOf({ kind: 'User', name })))
        add(key, `${role}, through ${describeSubject(subject)}`);
    }
  }
  return roles;
}

const summarize = (rules: readonly PolicyRule[]) =>
  rules
    .slice(0, 1)
    .map((rule) => describeRule(rule, 2))
    .join() + (rules.length > 1 ? `; ${rules.length} rules in all` : '');

function holderOf({ subject }: AccessChange, outcome: ObjectSet): string {
  const group = subject.kind === 'Group' ? outcome.find(Group, subject.name) : undefined;
  return describeSubject(subject) + (group ? ` (${abbreviate(group.users, 5) || 'no members'})` : '');
}

/** One row for each subject and project. What Postern grants in every new project is said once. */
export function formatGains(changes: readonly AccessChange[], plan: Plan, verbose: boolean): string {
  const { writes, outcome, here } = plan;
  if (writes.length === 0) return '';
  if (changes.length === 0) return 'Nobody would gain or lose a right.';
  if (verbose) return changes.map((change) => formatTree(accessTree(change))).join('\n\n');

  const created = new Set(writes.filter(({ action }) => action === 'create').map(({ key }) => key));
  const isNew = (project = '') => created.has(keyFor(Namespace, project));
  const standard = [...here.values()]
    .filter(isBinding)
    .filter((each) => isStandard(each) && isNew(each.metadata.namespace));
  const [granted, usual] = [rolesIn(writes.flatMap(addedBy), outcome), rolesIn(standard, outcome)];
  const rulesOf = (key: string) =>
    [granted, usual].flatMap((each) => [...(each.get(key)?.values() ?? [])].flat());
  const rows = changes.flatMap((change) => {
    const { subject, namespace, cluster, gained, lost } = change;
    const key = rowKey(subject, namespace, cluster);
    const roles = [...(granted.get(key)?.keys() ?? [])].join('; ');
    const isUsual = usual.has(key) || (subject.kind === 'Group' && DEDICATED_ADMINS.includes(subject.name));
    if (!roles && isUsual && isNew(namespace)) return [];
    // A new binding is not the only way to gain: a group or a role that is bound here may change too.
    const accounts = { kind: 'Group', name: `${GROUPS.serviceAccounts}:${subject.namespace ?? ''}` } as const;
    const explained = [key, rowKey(subject), rowKey(accounts, namespace)].flatMap(rulesOf);
    const others = roles ? lacking(explained, gained) : gained;
    const gains =
      gained.length > 0 ? [roles, summarize(others)].filter(Boolean).map((text) => `+ ${text}`) : [];
    const losses = lost.length > 0 ? [`- ${summarize(lost)}`] : [];
    return [...gains, ...losses].map((text) => [
      holderOf(change, outcome),
      (namespace ?? '(everywhere)') + (cluster ? ` on ${cluster}` : ''),
      text,
    ]);
  });
  const table = rows.length > 0 ? [formatTable(['WHO', 'WHERE', 'WOULD GAIN (+) OR LOSE (-)'], rows)] : [];
  return [...table, ...(standard.length > 0 ? [STANDARD_GAINS] : [])].join('\n');
}
