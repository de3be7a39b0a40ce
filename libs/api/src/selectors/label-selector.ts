import { own } from '../json.js';
import { quote } from '../quoting.js';
import { badRequest } from '../status.js';
import { labelValue, qualifiedName } from '../validation/name-rules.js';

type Labels = Readonly<Record<string, string>>;

export interface LabelRequirement {
  key: string;
  operator: string;
  values?: readonly string[];
}

const OPERATORS: Record<string, string> = {
  '=': 'In',
  '==': 'In',
  in: 'In',
  '!=': 'NotIn',
  notin: 'NotIn',
  '>': 'Gt',
  '<': 'Lt',
};

const TOKEN = /==|!=|[=!<>(),]|[^\s=!<>(),]+/g;
const INTEGER = /^-?\d+$/;

const isInt64 = (text: string) => INTEGER.test(text) && BigInt(text) < 2n ** 63n;

/** Parses the form of `kubectl -l`: `tier=web, env in (dev, qa), !legacy`. */
export function parseLabelSelector(selector: string): LabelRequirement[] {
  const tokens = selector.match(TOKEN);
  if (!tokens) return [];
  return splitAtCommas(tokens).map((term) => {
    const requirement = parseRequirement(term);
    const problem = requirement
      ? problemOf(requirement)
      : 'expected key, !key, key=value, key!=value, key in (values) or key notin (values)';
    if (requirement && !problem) return requirement;
    throw badRequest(
      `unable to parse requirement ${quote(term.join(' '))} of the label selector: ${problem ?? ''}`,
    );
  });
}

/** Commas within parentheses do not split. */
function splitAtCommas(tokens: string[]): string[][] {
  let part: string[] = [];
  const parts = [part];
  let inParentheses = false;
  for (const token of tokens) {
    if (token === '(' || token === ')') inParentheses = token === '(';
    if (token === ',' && !inParentheses) parts.push((part = []));
    else part.push(token);
  }
  return parts;
}

function parseRequirement([key = '', symbol, ...rest]: string[]): LabelRequirement | undefined {
  if (symbol === undefined) return { key, operator: 'Exists' };
  if (key === '!') return rest.length === 0 ? { key: symbol, operator: 'DoesNotExist' } : undefined;

  const operator = own(OPERATORS, symbol);
  const takesSet = symbol === 'in' || symbol === 'notin';
  if (!operator || (takesSet && (rest.at(0) !== '(' || rest.at(-1) !== ')'))) return undefined;
  // Several tokens in the place of one value make an invalid value.
  const values = (takesSet ? splitAtCommas(rest.slice(1, -1)) : [rest]).map((tokens) => tokens.join(' '));
  return { key, operator, values };
}

function problemOf({ key, operator, values = [] }: LabelRequirement): string | undefined {
  const compares = operator === 'Gt' || operator === 'Lt';
  if (compares && !values.every(isInt64)) return 'the value must be a 64-bit integer';
  return qualifiedName(key) ?? values.map(labelValue).find(Boolean);
}

interface LabelSelector {
  matchLabels?: Labels;
  matchExpressions?: readonly LabelRequirement[];
}

type Matcher = (labels: Labels | undefined) => boolean;

/** An empty selector matches everything, and an unknown operator nothing. */
export function labelMatcher({ matchLabels = {}, matchExpressions = [] }: LabelSelector): Matcher {
  const requirements = [
    ...Object.entries(matchLabels).map(([key, value]) => ({ key, operator: 'In', values: [value] })),
    ...matchExpressions,
  ].map((requirement) => ({ key: requirement.key, holds: testOf(requirement) }));
  return (labels) => requirements.every(({ key, holds }) => holds(own(labels, key)));
}

const matchers = new WeakMap<LabelSelector, Matcher>();

/** For a stored selector, which is prepared once however many objects it is tried on. */
export function matchesLabelSelector(selector: LabelSelector, labels: Labels | undefined): boolean {
  let matches = matchers.get(selector);
  if (!matches) matchers.set(selector, (matches = labelMatcher(selector)));
  return matches(labels);
}

function testOf({ operator, values = [] }: LabelRequirement): (value: string | undefined) => boolean {
  const listed = new Set<string | undefined>(values);
  const bound = Number(values[0]);
  switch (operator) {
    case 'In':
      return (value) => listed.has(value);
    case 'NotIn':
      return (value) => !listed.has(value);
    case 'Gt':
      return (value = '') => INTEGER.test(value) && Number(value) > bound;
    case 'Lt':
      return (value = '') => INTEGER.test(value) && Number(value) < bound;
    case 'DoesNotExist':
      return (value) => value === undefined;
    default:
      return (value) => operator === 'Exists' && value !== undefined;
  }
}
