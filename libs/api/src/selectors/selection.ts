import { isJsonObject } from '../json.js';
import type { Kind } from '../kind.js';
import { LIMITS } from '../limits.js';
import type { ApiObject } from '../object.js';
import { badRequest } from '../status.js';
import { quote } from '../validation/field-errors.js';
import { parseFieldSelector, pinnedName } from './field-selector.js';
import { matchesLabelSelector, parseLabelSelector } from './label-selector.js';

export interface Selection {
  matches: (object: ApiObject) => boolean;
  /** Set when only the object of this name can match. */
  pinnedName?: string;
}

/** Which objects a list, a watch or a deletecollection is about. */
export function parseSelection(
  kind: Kind,
  { labelSelector = '', fieldSelector = '' }: { labelSelector?: string; fieldSelector?: string },
): Selection {
  const matchExpressions = withinLimits(labelSelector, parseLabelSelector);
  const fields = withinLimits(fieldSelector, parseFieldSelector).map(({ field, value, equal }) => {
    assertSelectable(kind, field);
    return { path: field.split('.'), value, equal };
  });
  return {
    matches: (object) =>
      fields.every(({ path, value, equal }) => (textAt(object, path) === value) === equal) &&
      matchesLabelSelector({ matchExpressions }, object.metadata.labels),
    pinnedName: pinnedName(fieldSelector),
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
  // `describe` selects events by their fields, and the answer is empty whatever they are.
  if (supported.includes(field) || storage.type === 'absent') return;
  throw badRequest(`field label not supported: ${quote(field)}; supported: ${supported.join(', ')}`);
}

function textAt(object: ApiObject, path: string[]): string {
  const value = path.reduce<unknown>(
    (parent, key) => (isJsonObject(parent) ? parent[key] : undefined),
    object,
  );
  return typeof value === 'string' ? value : '';
}
