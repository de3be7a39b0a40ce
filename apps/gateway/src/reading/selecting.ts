import { parseSelection, servedAs, type ApiObject, type Kind } from '@postern/api';
import type { ListOptions } from '../requests/api-request.js';

/** A request's selectors, for objects in stored form. Without any, no object is converted. */
export function selectionOf(kind: Kind, options: ListOptions) {
  const { matches, pinnedName } = parseSelection(kind, options);
  const selectsAll = !options.labelSelector && !options.fieldSelector;
  return { pinnedName, selects: (stored: ApiObject) => selectsAll || matches(servedAs(kind, stored)) };
}
