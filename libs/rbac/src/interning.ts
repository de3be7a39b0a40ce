const MAX_VALUES = 4_096;
const MAX_KEY_LENGTH = 256;

/**
 * Returns a function that gives the same value for equal keys, so that what many bindings repeat is in memory
 * once. Its table starts again when it is full: that bounds it, and costs one more copy of each common value.
 * So equal values are usually identical, but nothing may rely on it.
 */
export function interning<T>(create: (key: string) => T): (key: string) => T {
  const values = new Map<string, T>();
  return (key) => {
    const known = values.get(key);
    if (known !== undefined) return known;
    const value = create(key);
    if (values.size === MAX_VALUES) values.clear();
    if (key.length <= MAX_KEY_LENGTH) values.set(key, value);
    return value;
  };
}
