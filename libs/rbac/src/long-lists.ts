/** Adds to and removes from a list of distinct values in constant time. Only a short list keeps its order. */

const SHORT = 64;

const indexesByList = new WeakMap<readonly unknown[], Map<unknown, number>>();

/** The index of each value. A list gets this map when it first grows long. */
function indexesOf(list: readonly unknown[]): Map<unknown, number> | undefined {
  let indexes = indexesByList.get(list);
  if (!indexes && list.length > SHORT) {
    indexes = new Map(list.map((value, index) => [value, index]));
    indexesByList.set(list, indexes);
  }
  return indexes;
}

export function append<T>(list: T[], value: T): void {
  indexesOf(list)?.set(value, list.length);
  list.push(value);
}

export function removeFrom<T>(list: T[], value: T): void {
  const indexes = indexesOf(list);
  const index = indexes ? (indexes.get(value) ?? -1) : list.indexOf(value);
  if (index < 0) return;
  if (!indexes) {
    list.splice(index, 1);
    return;
  }
  const last = list.pop() as T;
  if (index < list.length) {
    list[index] = last;
    indexes.set(last, index);
  }
  indexes.delete(value);
}
