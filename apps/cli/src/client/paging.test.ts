import { ApiError } from './api-client.js';
import { listAll } from './paging.js';

const EXPIRED = new ApiError(410, 'Expired', 'too old');
const page = (name, token) => ({ metadata: { continue: token }, items: [{ name }] });

function server(...answers) {
  const paths = [];
  const get = async (path) => {
    const answer = answers[paths.push(path) - 1];
    if (answer instanceof Error) throw answer;
    return answer;
  };
  return { get, paths };
}

it('follows the pages, and starts again if their version has expired', async () => {
  const { get, paths } = server(page('gone', 'a'), EXPIRED, page('one', 'b+='), page('two', ''));
  expect(await listAll(get, '/x')).toEqual([{ name: 'one' }, { name: 'two' }]);
  expect(paths).toEqual(['', '&continue=a', '', '&continue=b%2B%3D'].map((rest) => `/x?limit=500${rest}`));
});

it.each([
  ['keeps expiring', [EXPIRED, EXPIRED, EXPIRED], 'too old'],
  ['repeats a page', [page('one', 'a'), page('one', 'a')], 'is not the next page'],
  ['sends no list', [{ kind: 'Status' }], 'is not the next page'],
])('gives up on a server that %s', async (_, answers, message) => {
  await expect(listAll(server(...answers).get, '/x')).rejects.toThrow(message);
});
