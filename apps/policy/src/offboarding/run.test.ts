import { Run, runPhases } from './run.js';

/** Runs three phases of so many items, and ends each request after `perRequest` of them. */
async function requestsFor(sizes, perRequest) {
  const requests = [];
  let next;
  do {
    const run = new Run({}, { user: 'carla', continue: next }, true);
    const seen = [];
    const phaseOf = ([name, size]) => [
      name,
      async (_run, _leaver, offset) => {
        if (offset >= size) return undefined;
        if (seen.push(`${name}${offset}`) >= perRequest) run.end();
        return offset + 1;
      },
    ];
    await runPhases(run, {}, Object.fromEntries(Object.entries(sizes).map(phaseOf)));
    requests.push(seen);
    next = run.status.continue;
  } while (next);
  return requests;
}

it.each([1, 2, 3, 10])(
  'visits everything once and in order, with %i items in a request',
  async (perRequest) => {
    const requests = await requestsFor({ a: 3, b: 0, c: 2 }, perRequest);
    expect(requests.flat()).toEqual(['a0', 'a1', 'a2', 'c0', 'c1']);
    expect(Math.max(...requests.map(({ length }) => length))).toBe(Math.min(perRequest, 5));
  },
);

it.each(['x', 'a', 'a:', 'a:-1', 'b:0', 'a:1:2', 'a:99999999999'])(
  'refuses to continue from %s',
  async (from) => {
    const run = new Run({}, { user: 'carla', continue: from }, true);
    await expect(runPhases(run, {}, { a: async () => undefined })).rejects.toMatchObject({ code: 400 });
  },
);
