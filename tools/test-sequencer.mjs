// Without earlier timings, Jest starts the largest files first. These are small and slow, and would run alone at the end.
import Sequencer from '@jest/test-sequencer';

const SLOWEST = ['clusters.test.ts', 'screens.test.ts', 'random-writes.test.ts', 'differential.test.ts'];

const isSlow = ({ path }) => SLOWEST.some((name) => path.endsWith(`/${name}`));

export default class extends Sequencer {
  sort(tests) {
    return super.sort(tests).toSorted((a, b) => isSlow(b) - isSlow(a));
  }
}
