import { healthOf } from './health.js';

const ready = { type: 'Ready', status: 'True' };
const down = { type: 'Ready', status: 'False', message: 'no answer' };
const behind = { type: 'Synced', status: 'False' };

it.each([
  ['Checking', {}, undefined, []],
  ['Ready', {}, { conditions: [ready] }, []],
  ['Not in sync', {}, { conditions: [ready, behind] }, []],
  ['Not in sync', {}, { conditions: [ready], drift: ['shop is taken'] }, ['shop is taken']],
  ['Paused', { paused: true }, { conditions: [ready] }, []],
  ['Failing', { paused: true }, { conditions: [down], drift: ['no answer'] }, ['no answer']],
])('says "%s" for %j with %j', (text, spec, status, problems) => {
  expect(healthOf({ spec, status })).toMatchObject({ text, problems });
});
