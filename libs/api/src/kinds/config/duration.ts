const UNIT_SECONDS = new Map([
  ['h', 3600],
  ['m', 60],
  ['s', 1],
  ['ms', 0.001],
]);
const MAX_LENGTH = 100;
const PART = /(\d{1,10}(?:\.\d{1,10})?)(h|ms|m|s)/gy;

/** The whole seconds of a duration in Go's form, such as `1h30m`, or nothing if it is not one. */
export function durationSeconds(text: string): number | undefined {
  if (text === '0') return 0;
  if (text.length > MAX_LENGTH) return undefined;
  const parts = [...text.matchAll(PART)];
  if (text === '' || parts.map(([part]) => part).join('') !== text) return undefined;
  const seconds = parts.map(([, amount, unit = '']) => Number(amount) * (UNIT_SECONDS.get(unit) ?? 0));
  return Math.floor(seconds.reduce((sum, each) => sum + each));
}
