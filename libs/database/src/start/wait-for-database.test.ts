import { StartError } from '@postern/settings';
import { onceDatabaseAnswers } from './wait-for-database.js';

async function outcomeOf(...failures) {
  let attempts = 0;
  const work = async () => {
    const failure = failures[attempts++];
    if (failure) throw failure;
    return 'opened';
  };
  const result = await onceDatabaseAnswers(
    { check: async () => undefined, warnings: [] },
    { warn: () => undefined },
    work,
  ).catch(({ message }) => message);
  return { result, attempts };
}

const timeout = new Error('timeout expired');

it('outlasts connections that time out during a start', async () => {
  expect(await outcomeOf(timeout, timeout)).toEqual({ result: 'opened', attempts: 3 });
});

it('gives up on a failure that stays', async () => {
  expect(await outcomeOf(...Array(9).fill(timeout))).toEqual({ result: 'timeout expired', attempts: 5 });
});

it('does not repeat a refusal', async () => {
  expect(await outcomeOf(new StartError('newer'))).toEqual({ result: 'newer', attempts: 1 });
});
