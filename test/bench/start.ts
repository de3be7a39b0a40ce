import { withStack } from './api.js';
import { figure, reportRatio } from './report.js';
import { scaled } from './size.js';
import { millisecondsOf, takingTurns } from './timing.js';

/** Measures the seconds that a stopped Postern takes to get ready, and stops it again. */
export const startOf = (postern) => async () => {
  const taken = await millisecondsOf(() => postern.start());
  await postern.stop();
  return taken / 1000;
};

/** Alternates with an empty data directory that has been started before. Leaves `stack` stopped. */
export async function measureStart(stack, projects: number, limit: number) {
  await stack.stop();
  const { empty, loaded } = await withStack(async (emptyStack) => {
    await emptyStack.stop();
    return takingTurns(scaled(5, 1), { empty: startOf(emptyStack), loaded: startOf(stack) });
  });
  reportRatio(`Start to ready, ${figure(projects)} projects`, 's', loaded, empty, 'empty', limit);
}
