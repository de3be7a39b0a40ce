/** A rule while it is edited, as the text of its fields. */
import type { PolicyRule } from '@postern/api';
import type { KnownResource } from '../explain/question.js';
import { joinNames, splitNames } from '../widgets/names.js';
import { VERBS } from './matrix.js';

export type RuleField = keyof PolicyRule;

export interface RuleDraft extends Record<RuleField, string> {
  about: 'resources' | 'paths';
  /** The stored rule. A field whose text has not changed is saved exactly as it was. */
  original?: PolicyRule;
}

/** How the core group, whose name is empty, is written. */
const CORE = 'core';
const MAX_DOUBTS = 3;
const OTHER_VERBS = ['*', 'bind', 'escalate', 'impersonate', 'use', 'approve', 'sign', 'attest', 'proxy'];

const textOf = (rule: PolicyRule, field: RuleField) =>
  joinNames(rule[field]?.map((value) => (field === 'apiGroups' ? value || CORE : value)) ?? []);

export const draftOf = (rule: PolicyRule): RuleDraft => ({
  about: rule.nonResourceURLs?.length ? 'paths' : 'resources',
  original: rule,
  verbs: textOf(rule, 'verbs'),
  apiGroups: textOf(rule, 'apiGroups'),
  resources: textOf(rule, 'resources'),
  resourceNames: textOf(rule, 'resourceNames'),
  nonResourceURLs: textOf(rule, 'nonResourceURLs'),
});

export const NEW_RULE = draftOf({ verbs: ['get', 'list', 'watch'], apiGroups: [''] });

function valuesOf(draft: RuleDraft, field: RuleField): string[] {
  const { original, [field]: text } = draft;
  if (original && text === textOf(original, field)) return original[field] ?? [];
  // Only the name of an object can have a space in it.
  const values = splitNames(field === 'resourceNames' ? text : text.replace(/\s+/g, ','));
  return field === 'apiGroups' ? values.map((group) => (group === CORE ? '' : group)) : values;
}

export function ruleOf(draft: RuleDraft): PolicyRule {
  const values = (field: RuleField) => valuesOf(draft, field);
  const [verbs, resourceNames] = [values('verbs'), values('resourceNames')];
  if (draft.about === 'paths') return { verbs, nonResourceURLs: values('nonResourceURLs') };
  const rule = { verbs, apiGroups: values('apiGroups'), resources: values('resources') };
  // Text without a name, such as a comma, must not become a rule for every object.
  return draft.resourceNames.trim() ? { ...rule, resourceNames } : rule;
}

export const isComplete = (rule: PolicyRule) => Object.values(rule).every(({ length }) => length > 0);

function doubtAbout(resource: string, groups: readonly string[], known: readonly KnownResource[]) {
  const [plural = ''] = resource.split('/');
  const same = known.filter((each) => each.plural === plural);
  if (plural === '*' || same.some(({ group }) => groups.includes(group) || groups.includes('*')))
    return undefined;
  if (same.length > 0)
    return `${plural} is in the API group ${same.map(({ group }) => group || CORE).join(' or ')}.`;
  const lower = plural.toLowerCase();
  const meant = known.find((each) => each.plural === lower || each.aliases.includes(lower));
  if (meant) return `A rule needs the plural name ${meant.plural}, and not ${plural}.`;
  return `Postern knows no resource ${plural}. A cluster may have it.`;
}

/** What would be accepted but may allow nothing. Rules may name any verb and any resource. */
export function doubtsAbout(rule: PolicyRule, known: readonly KnownResource[]): string[] {
  const { verbs, apiGroups = [], resources = [] } = rule;
  const unusual = rule.nonResourceURLs
    ? []
    : verbs.filter((verb) => ![...VERBS, ...OTHER_VERBS].includes(verb));
  const doubts =
    known.length > 0 ? resources.flatMap((each) => doubtAbout(each, apiGroups, known) ?? []) : [];
  if (unusual.length > 0) doubts.unshift(`Not a usual verb: ${unusual.join(', ')}.`);
  return [...new Set(doubts)].slice(0, MAX_DOUBTS);
}
