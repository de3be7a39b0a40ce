// How a strategic patch identifies and orders the elements of a list that merges.
import { isJsonObject } from '../json.js';
import { AS_SET } from './merge-keys.js';

/** Every merge key is a string. Numbers would also let a caller choose ids that collide in a Map. */
export function idOf(element: unknown, key: string): string | undefined {
  const id = key === AS_SET ? element : isJsonObject(element) && element[key];
  return typeof id === 'string' ? id : undefined;
}

/**
 * Sorts the elements that `order` names into that order. As in Kubernetes, each other element goes before the
 * next named one if it came before it in `original`, and otherwise later.
 */
export function arrange(elements: unknown[], order: unknown[], original: unknown[], key: string): unknown[] {
  const newIndex = positionsIn(order, key);
  const oldIndex = positionsIn(original, key);
  const named: Placed[] = [];
  const others: Placed[] = [];
  for (const element of elements) {
    const id = idOf(element, key);
    const placed = {
      element,
      newIndex: newIndex.get(id) ?? -1,
      oldIndex: oldIndex.get(id) ?? -1,
    };
    (placed.newIndex < 0 ? others : named).push(placed);
  }
  named.sort((a, b) => a.newIndex - b.newIndex);
  others.sort((a, b) => b.oldIndex - a.oldIndex);

  const arranged: unknown[] = [];
  for (const next of named) {
    while ((others.at(-1)?.oldIndex ?? Infinity) < next.oldIndex) arranged.push(others.pop()?.element);
    arranged.push(next.element);
  }
  return arranged.concat(others.reverse().map(({ element }) => element));
}

interface Placed {
  element: unknown;
  newIndex: number;
  oldIndex: number;
}

function positionsIn(list: unknown[], key: string): Map<string | undefined, number> {
  const positions = new Map<string | undefined, number>();
  list.forEach((element, index) => positions.set(idOf(element, key), index));
  return positions;
}
