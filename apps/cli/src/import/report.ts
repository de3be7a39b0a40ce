import { isDeepStrictEqual } from 'node:util';
import { type ApiObject, ClusterRole, Group, Identity, User } from '@postern/api';
import { describeRule } from '../reviews/format.js';
import { formatTable } from '../terminal/table.js';
import { formatTree, type Tree } from '../terminal/tree.js';
import { effectiveRules, lacking, withParts } from './aggregation.js';
import type { Finding, Level } from './findings.js';
import { subjectKeysOf } from './merge.js';
import { IMPORTED_KINDS, is, isBinding, isRole } from './objects.js';
import type { Plan, Step } from './plan.js';

const MAX_LISTED = 20;
const HEADINGS: Record<Level, string> = {
  omitted: 'Left out',
  note: 'Notes',
  different: 'Different from the source',
  skipped: 'Skipped',
  refused: 'Refused',
};

export function formatCounts(steps: readonly Step[]): string {
  const rows = IMPORTED_KINDS.flatMap(({ kind }) => {
    const own = steps.filter(({ object }) => object.kind === kind);
    const counts = ['create', 'update', 'unchanged'].map((action) =>
      String(own.filter((step) => step.action === action).length),
    );
    return own.length > 0 ? [[kind, ...counts]] : [];
  });
  return rows.length > 0 ? formatTable(['KIND', 'CREATE', 'UPDATE', 'UNCHANGED'], rows) : '';
}

function changedIn(before: readonly string[], after: readonly string[]): string[] {
  const [old, now] = [new Set(before), new Set(after)];
  return [
    ...after.filter((each) => !old.has(each)).map((each) => `+ ${each}`),
    ...before.filter((each) => !now.has(each)).map((each) => `- ${each}`),
  ];
}

/** Whom the object names, or what it allows that `other` does not. */
function contentOf(object: ApiObject | undefined, other: ApiObject | undefined): string[] {
  if (!object) return [];
  if (isBinding(object)) return subjectKeysOf(object);
  if (is(Group, object)) return object.users;
  if (is(User, object)) return object.identities;
  if (is(Identity, object)) return [`logs in as ${object.user.name ?? 'nobody'}`];
  if (!isRole(object)) return [];
  return lacking(other && isRole(other) ? other.rules : [], object.rules).map((rule) => describeRule(rule));
}

const detailsOf = ({ object, existing }: Step) =>
  changedIn(contentOf(existing, object), contentOf(object, existing));

/** The new parts of the aggregated roles that exist here, with the roles that each one widens. */
function widenedBy({ here, outcome, writes }: Plan) {
  const roles = outcome.list(ClusterRole);
  const [before, after] = [effectiveRules(here.list(ClusterRole)), effectiveRules(roles)];
  const wholes = roles
    .filter(({ aggregationRule, metadata }) => aggregationRule && before.has(metadata.name))
    .map((role) => ({ name: role.metadata.name, parts: withParts([role], roles) }));
  return new Map(
    writes.flatMap((step) => {
      const { object } = step;
      if (!is(ClusterRole, object)) return [];
      const rules = after.get(object.metadata.name) ?? [];
      const names = wholes
        .filter(({ name, parts }) => parts.has(object) && lacking(before.get(name) ?? [], rules).length > 0)
        .map(({ name }) => name);
      return names.length > 0 ? [[step, { names, rules }]] : [];
    }),
  );
}

/** Updates and new parts of roles are always listed, because they change what others rely on. */
export function formatWrites(plan: Plan, verbose: boolean): string {
  const widened = widenedBy(plan);
  const trees = plan.steps
    .filter((step) => step.action === 'update' || widened.has(step) || verbose)
    .map((step) => {
      const { names, rules = [] } = widened.get(step) ?? {};
      // A label is enough to make an unchanged rule a part of another role.
      const isNewPart =
        names && !isDeepStrictEqual(step.existing?.metadata.labels, step.object.metadata.labels);
      const details = isNewPart ? rules.map((rule) => `+ ${describeRule(rule)}`) : [];
      return {
        label: `${step.action} ${step.key}${names ? `, which adds to ${names.join(', ')}` : ''}`,
        children: [...new Set([...details, ...detailsOf(step)])].map((label) => ({ label })),
      };
    });
  return trees.map(formatTree).join('\n');
}

/** Grouped by reason, with the most serious last. */
export function formatFindings(findings: readonly Finding[], verbose: boolean): string {
  const sections = Object.entries(HEADINGS).flatMap(([level, heading]): Tree[] => {
    const own = findings.filter((finding) => finding.level === level);
    const byReason = new Map<string, string[]>();
    for (const { about, why } of own) {
      const names = byReason.get(why) ?? [];
      byReason.set(why, names);
      names.push(about);
    }
    const limit = verbose || level === 'refused' ? Infinity : level === 'omitted' ? 3 : MAX_LISTED;
    const children = [...byReason].map(([why, names]) => {
      if (names.length === 1) return { label: `${names.join()}: ${why}` };
      const rest = names.length > limit ? [`and ${names.length - limit} more, which --verbose lists`] : [];
      return {
        label: `For each of these, ${why}`,
        children: [...names.slice(0, limit), ...rest].map((label) => ({ label })),
      };
    });
    return own.length > 0 ? [{ label: `${heading} (${own.length})`, children }] : [];
  });
  return sections.map(formatTree).join('\n\n');
}
