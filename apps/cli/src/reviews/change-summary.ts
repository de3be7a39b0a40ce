/** A what-if's changes in a sentence each, such as `zed gains edit in shop`. */
import type { AccessChange, ChangedRole, TimedRule } from '@postern/api';
import type { Tree } from '../terminal/tree.js';
import { describeCluster, describeRule, describeSubject, shortTime } from './format.js';

const MAX_RULES = 5;
const MAX_RESOURCES = 4;

export const describeSpan = ({ from, until }: Pick<TimedRule, 'from' | 'until'>) =>
  (from ? ` from ${shortTime(from)}` : '') + (until ? ` until ${shortTime(until)}` : '');

const subjectOf = ({ subject }: AccessChange) =>
  subject.kind === 'User' ? subject.name : describeSubject(subject);

function placeOf({ namespace, cluster, managedNamespaces }: AccessChange): string {
  const wide = managedNamespaces ? 'in every namespace that Postern manages' : 'cluster-wide';
  return (namespace ? `in ${namespace}` : wide) + describeCluster(cluster);
}

// A project's own role may be named like a cluster role, and allow much more.
const roleName = ({ kind, name }: ChangedRole) => (kind === 'Role' ? `Role/${name}` : name);

/** "Loses it until then" would suggest that it comes back. */
const describeLostSpan: typeof describeSpan = ({ from, until }) =>
  describeSpan({ from }) + (until ? ` (it would expire at ${shortTime(until)})` : '');

function sentences(change: AccessChange, verb: 'gains' | 'loses'): Tree[] {
  const [rules, roles = [], spanOf] =
    verb === 'gains'
      ? [change.gained, change.gainedRoles, describeSpan]
      : [change.lost, change.lostRoles, describeLostSpan];
  const [opening, place] = [`${subjectOf(change)} ${verb}`, placeOf(change)];
  if (rules.length === 0) return [];
  if (roles.length > 0 && roles.every(({ partly }) => !partly))
    return roles.map((role) => ({ label: `${opening} ${roleName(role)} ${place}${spanOf(role)}` }));

  const through = roles.length > 0 ? `, through ${roles.map(roleName).join(', ')}` : '';
  const lines = rules.slice(0, MAX_RULES).map((rule) => describeRule(rule, MAX_RESOURCES) + spanOf(rule));
  if (rules.length > MAX_RULES) lines.push(`and ${rules.length - MAX_RULES} more`);
  return [{ label: `${opening} rights ${place}${through}`, children: lines.map((label) => ({ label })) }];
}

export function summaryOf(change: AccessChange): Tree[] {
  const all = [...sentences(change, 'gains'), ...sentences(change, 'loses')];
  return all.length > 0 ? all : [{ label: `${subjectOf(change)} has no change ${placeOf(change)}` }];
}
