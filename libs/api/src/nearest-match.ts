import leven from 'leven';

/** Comparing takes time in the square of the length, and nobody types a longer name. */
const MAX_LENGTH = 100;

const sorted = (text: string) => text.split('').sort().join('');

/** Two swapped letters are one slip, and so nearer than two wrong ones. */
function distance(a: string, b: string): number {
  const edits = leven(a, b);
  return edits === 2 && sorted(a) === sorted(b) ? 1 : edits;
}

/** The candidate that `typed` is most likely a misspelling of, if any is close. Case is ignored. */
export function nearestMatch(typed: string, candidates: Iterable<string>): string | undefined {
  if (typed.length > MAX_LENGTH) return undefined;
  let best: string | undefined;
  let limit = Math.min(Math.floor(typed.length / 3), 3);
  for (const candidate of candidates) {
    if (candidate === typed || Math.abs(candidate.length - typed.length) > limit) continue;
    const edits = distance(typed.toLowerCase(), candidate.toLowerCase());
    if (edits <= limit) [best, limit] = [candidate, edits - 1];
  }
  return best;
}

/** Such as `; did you mean "view"?`, to end a message with. It is empty if no candidate is close. */
export function didYouMean(typed: string, candidates: Iterable<string>): string {
  const match = nearestMatch(typed, candidates);
  return match === undefined ? '' : `; did you mean ${JSON.stringify(match)}?`;
}
