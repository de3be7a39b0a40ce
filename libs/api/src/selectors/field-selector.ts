import { LIMITS } from '../limits.js';
import { quote } from '../quoting.js';
import { badRequest } from '../status.js';
import { pathSegment } from '../validation/name-rules.js';

export interface FieldRequirement {
  field: string;
  value: string;
  equal: boolean;
}

const TERM = /(?:\\.?|[^\\,])+/gs;
const REQUIREMENT = /^([^=!]+)(!=|==|=)((?:\\[\\,=]|[^\\,=])*)$/;

/** Parses `metadata.name=a,type!=b`. A value escapes `\`, `,` and `=` with a backslash. */
export function parseFieldSelector(selector: string): FieldRequirement[] {
  return (selector.match(TERM) ?? []).map((term) => {
    const [, field, operator, value = ''] = REQUIREMENT.exec(term) ?? [];
    if (!field) throw badRequest(`invalid field selector: cannot understand ${quote(term)}`);
    return { field: field.trimStart(), value: value.replace(/\\(.)/g, '$1'), equal: operator !== '!=' };
  });
}

/** The only name that a selector can match, if any. A list or a watch is then authorized for that name. */
export function pinnedName(fieldSelector: string): string | undefined {
  if (fieldSelector.length > LIMITS.selectorLength) return undefined;
  try {
    const name = parseFieldSelector(fieldSelector).find(
      ({ field, equal }) => field === 'metadata.name' && equal,
    )?.value;
    return name && !pathSegment(name) ? name : undefined;
  } catch {
    return undefined;
  }
}
