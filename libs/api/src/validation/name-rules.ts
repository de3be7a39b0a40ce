import { CONTROLS } from '../control-characters.js';
import { LIMITS } from '../limits.js';

/** Returns what is wrong with a name, or undefined if it is valid. */
export type NameRule = (name: string) => string | undefined;

const LABEL = '[a-z0-9](?:[-a-z0-9]*[a-z0-9])?';
const ALPHANUMERIC_ENDS = 'and must start and end with an alphanumeric character';
const WORD = /^[A-Za-z0-9](?:[-A-Za-z0-9_.]*[A-Za-z0-9])?$/;
const WORD_RULE = `alphanumeric characters, '-', '_' or '.', ${ALPHANUMERIC_ENDS}`;

export function matching(pattern: RegExp, problem: string, maxLength = Infinity): NameRule {
  return (name) => {
    if (name.length > maxLength) return `must be no more than ${maxLength} characters`;
    return pattern.test(name) ? undefined : problem;
  };
}

export const dnsLabel = matching(
  new RegExp(`^${LABEL}$`),
  `a lowercase RFC 1123 label must consist of lower case alphanumeric characters or '-', ${ALPHANUMERIC_ENDS}`,
  63,
);

export const dnsSubdomain = matching(
  new RegExp(`^${LABEL}(?:\\.${LABEL})*$`),
  `a lowercase RFC 1123 subdomain must consist of lower case alphanumeric characters, '-' or '.', ${ALPHANUMERIC_ENDS}`,
  253,
);

export const projectName: NameRule = (name) =>
  dnsLabel(name) ?? (name.length < 2 ? 'must be at least 2 characters long' : undefined);

/** Why a role was granted. Tables and explanations show it. */
export const reasonText: NameRule = (text) => {
  if (text.length > LIMITS.reasonCharacters)
    return `must be no more than ${LIMITS.reasonCharacters} characters`;
  return text.search(CONTROLS.line) < 0 ? undefined : 'must be one line, without control characters';
};

/** A key of a Secret's or a ConfigMap's data. */
export const dataKey = matching(
  /^(?!\.$|\.\.)[-._a-zA-Z0-9]+$/,
  `a valid config key must consist of alphanumeric characters, '-', '_' or '.', and may not be '.' or start with '..'`,
  253,
);

const namePart = matching(WORD, `must consist of ${WORD_RULE}`, 63);

/** A key of a label or an annotation, such as `example.org/team`. */
export const qualifiedName: NameRule = (name) => {
  const slash = name.indexOf('/');
  const prefixProblem = slash < 0 ? undefined : dnsSubdomain(name.slice(0, slash));
  if (prefixProblem) return `prefix part ${prefixProblem}`;
  const problem = namePart(name.slice(slash + 1));
  return problem && `name part ${problem}`;
};

const filledLabelValue = matching(
  WORD,
  `a valid label must be an empty string or consist of ${WORD_RULE}`,
  63,
);

export const labelValue: NameRule = (value) => (value === '' ? undefined : filledLabelValue(value));

/** Any text that can be printed, logged and indexed. */
export const printableName: NameRule = (name) => {
  if (Buffer.byteLength(name) > LIMITS.nameBytes) return `must be no more than ${LIMITS.nameBytes} bytes`;
  return /[\p{Cc}\p{Cs}]/u.test(name) ? 'may not contain control characters or lone surrogates' : undefined;
};

/** Anything that can be one segment of a URL's path, as the names of roles can. */
export const pathSegment: NameRule = (name) => {
  if (name === '.' || name === '..') return `may not be '${name}'`;
  const illegal = /[/%]/.exec(name);
  return illegal ? `may not contain '${illegal[0]}'` : printableName(name);
};

/** The colon is reserved for system names, so that no stored Group can pose as `system:masters`. */
export const groupName: NameRule = (name) => {
  if (name === '~') return 'may not equal "~"';
  return name.includes(':') ? 'may not contain ":"' : pathSegment(name);
};

export const userName: NameRule = (name) => (name.startsWith('b64:') ? pathSegment(name) : groupName(name));
