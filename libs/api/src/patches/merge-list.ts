// How a strategic patch identifies and orders the elements of a list that merges.
import { isJsonObject } from '../json.js';
import { ITSELF } from './merge-keys.js';

/** Every merge key is a text. Numbers would also let a caller choose ids that collide in a Map. */
export function idOf(element: unknown, key: string): string | undefined {
  const id = key === ITSELF ? element : isJsonObject(element) && element[key];
  return typeof id === 'string' ? id : undefined;
}

/**
 * Puts the elements that `order` names in that order. As in Kubernetes, each of the others goes before
 * the next named one if it stood before it in `original`, and else further back.
 */
export function arrange(elements: unknown[], order: unknown[], original: unknown[], key: string): unknown[] {
  const wanted = positionsIn(order, key);
  const stood = positionsIn(original, key);
  const named: Placed[] = [];
  const others: Placed[] = [];
  for (const element of elements) {
    const id = idOf(element, key);
    const placed = { element, wanted: wanted.get(id) ?? -1, stood: stood.get(id) ?? -1 };
    (placed.wanted < 0 ? others : named).push(placed);
  }
  named.sort((a, b) => a.wanted - b.wanted);
  others.sort((a, b) => b.stood - a.stood);

  const arranged: unknown[] = [];
  for (const next of named) {
    while ((others.at(-1)?.stood ?? Infinity) < next.stood) arranged.push(others.pop()?.element);
    arranged.push(next.element);
  }
  return arranged.concat(others.reverse().map(({ element }) => element));
}

interface Placed {
  element: unknown;
  wanted: number;
  stood: number;
}

function positionsIn(list: unknown[], key: string): Map<string | undefined, number> {
  const positions = new Map<string | undefined, number>();
  list.forEach((element, index) => positions.set(idOf(element, key), index));
  return positions;
}
