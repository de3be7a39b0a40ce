/** Changes a list of distinct values at the same cost, however long it is. Only a short one keeps its order. */

const SHORT = 64;

const placesByList = new WeakMap<readonly unknown[], Map<unknown, number>>();

/** A list has them from when it first grows long. */
function placesIn(list: readonly unknown[]): Map<unknown, number> | undefined {
  let places = placesByList.get(list);
  if (!places && list.length > SHORT) {
    places = new Map(list.map((value, place) => [value, place]));
    placesByList.set(list, places);
  }
  return places;
}

export function append<T>(list: T[], value: T): void {
  placesIn(list)?.set(value, list.length);
  list.push(value);
}

export function takeOut<T>(list: T[], value: T): void {
  const places = placesIn(list);
  const place = places ? (places.get(value) ?? -1) : list.indexOf(value);
  if (place < 0) return;
  if (!places) {
    list.splice(place, 1);
    return;
  }
  const last = list.pop() as T;
  if (place < list.length) {
    list[place] = last;
    places.set(last, place);
  }
  places.delete(value);
}
