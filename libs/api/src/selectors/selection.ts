import { isJsonObject } from '../json.js';
import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ApiObject } from '../object.js';
import { quote } from '../quoting.js';
import { badRequest } from '../status.js';
import { parseFieldSelector, type FieldRequirement } from './field-selector.js';
import { labelMatcher, parseLabelSelector, type LabelRequirement } from './label-selector.js';

export interface Selection {
  labels: LabelRequirement[];
  fields: FieldRequirement[];
  matches: (object: ApiObject) => boolean;
}

/** Which objects a list, a watch or a deletecollection is about. */
export function parseSelection(
  kind: Kind,
  { labelSelector = '', fieldSelector = '' }: { labelSelector?: string; fieldSelector?: string },
): Selection {
  const labels = withinLimits(labelSelector, parseLabelSelector);
  const matchesLabels = labelMatcher({ matchExpressions: labels });
  const requirements = withinLimits(fieldSelector, parseFieldSelector);
  const fields = [...new Set(requirements.map(({ field }) => field))].map((field) => {
    assertSelectable(kind, field);
    return fieldMatcher(field, requirements);
  });
  return {
    labels,
    fields: requirements,
    matches: (object) => fields.every((matches) => matches(object)) && matchesLabels(object.metadata.labels),
  };
}

/** Reads the field once, however many requirements name it. */
function fieldMatcher(field: string, requirements: FieldRequirement[]): (object: ApiObject) => boolean {
  const valuesWith = (equal: boolean) =>
    new Set(
      requirements.filter((each) => each.field === field && each.equal === equal).map(({ value }) => value),
    );
  const [wanted, unwanted] = [valuesWith(true), valuesWith(false)];
  const path = field.split('.');
  return (object) => {
    const value = selectableText(object, path);
    return !unwanted.has(value) && (wanted.size === 0 || (wanted.size === 1 && wanted.has(value)));
  };
}

function withinLimits<T>(selector: string, parse: (selector: string) => T[]): T[] {
  const { selectorLength, selectorRequirements } = LIMITS;
  if (selector.length > selectorLength)
    throw badRequest(`a selector may have at most ${selectorLength} characters`);
  const requirements = parse(selector);
  if (requirements.length > selectorRequirements)
    throw badRequest(`a selector may have at most ${selectorRequirements} requirements`);
  return requirements;
}

function assertSelectable({ storage, selectableFields = [] }: Kind, field: string): void {
  const supported = ['metadata.name', 'metadata.namespace', ...selectableFields];
  // `kubectl describe` selects events by their fields, and the list of an absent kind is always empty.
  if (supported.includes(field) || storage.type === 'absent') return;
  throw badRequest(`field label not supported: ${quote(field)}; supported: ${supported.join(', ')}`);
}

/** What a field selector compares. */
export function selectableText(object: ApiObject, path: string[]): string {
  const value = path.reduce<unknown>(
    (parent, key) => (isJsonObject(parent) ? parent[key] : undefined),
    object,
  );
  return typeof value === 'string' ? value : '';
}
