import { LIMITS } from '@postern/api';
import type { Size } from './row.js';

/** The search stops when it is this close to a limit. */
const PRECISION = 1.02;

/**
 * The largest size that `accepts` allows. All of its numbers grow together first, since that gives the greatest
 * product that fits in a body. Then each grows alone, since it may have a limit of its own.
 */
export async function largestSize(
  listed: Size,
  ceiling: Size | undefined,
  accepts: (size: Size) => Promise<boolean>,
): Promise<Size | undefined> {
  const known = new Map<string, boolean>();
  async function acceptsOnce(size: Size) {
    const key = JSON.stringify(size);
    if (!known.has(key)) known.set(key, await accepts(size));
    return known.get(key);
  }

  async function grow(from: Size, names: string[]): Promise<Size | undefined> {
    const at = (factor: number) => {
      const scale = (name) =>
        Math.max(1, Math.min(Math.round(from[name] * factor), ceiling?.[name] ?? LIMITS.bodyBytes));
      return { ...from, ...Object.fromEntries(names.map((name) => [name, scale(name)])) };
    };
    const factor = await largestFactor((factor) => acceptsOnce(at(factor)));
    return factor && at(factor);
  }

  const names = Object.keys(listed);
  let size = await grow(listed, names);
  if (size && names.length > 1) for (const name of names) size = await grow(size, [name]);
  return size;
}

/** Takes ever larger steps from 1 until the answer changes, and then halves the last step. */
async function largestFactor(accepts: (factor: number) => Promise<boolean>): Promise<number | undefined> {
  const isRising = await accepts(1);
  let [near, far] = [1, 1];
  for (let step = PRECISION; (await accepts(far)) === isRising; step = Math.min(step ** 8, 4)) {
    if (Math.max(far, 1 / far) > LIMITS.bodyBytes) return isRising ? far : undefined;
    [near, far] = [far, isRising ? far * step : far / step];
  }
  let [accepted, refused] = isRising ? [near, far] : [far, near];
  while (refused > accepted * PRECISION) {
    const middle = Math.sqrt(accepted * refused);
    if (await accepts(middle)) accepted = middle;
    else refused = middle;
  }
  return accepted;
}
