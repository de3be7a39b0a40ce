import { fromForm, fromQuery } from './token-request.js';

const read = (query, authorization?) => fromQuery(new URLSearchParams(query), authorization);
const basic = (pair) => `Basic ${btoa(pair)}`;

it.each([
  [undefined, undefined],
  [basic('ana:sha256~abc'), 'sha256~abc'],
  [basic('system:serviceaccount:shop:builder:eyJ.a.b'), 'eyJ.a.b'],
  [basic('ana:sha256~abc\r\n'), 'sha256~abc'],
  [basic('ana:'), ''],
])('takes the token from %j', (authorization, token) => {
  expect(read('service=r', authorization)).toEqual({ token, service: 'r', wanted: [] });
});

it.each(['Bearer abc', 'Basic', basic('no colon')])('refuses %j, which is not anonymous', (authorization) => {
  expect(() => read('service=r', authorization)).toThrow('Unauthorized');
});

it('reads scopes that are repeated, or joined by spaces', () => {
  const query =
    'service=r&scope=repository:a/b:pull,push+registry:catalog:*&scope=repository:host:5000/c:pull';
  expect(read(`${query}&scope=registry:catalog:*&scope=`).wanted).toEqual([
    { type: 'repository', name: 'a/b', actions: ['pull', 'push'] },
    { type: 'registry', name: 'catalog', actions: ['*'] },
    { type: 'repository', name: 'host:5000/c', actions: ['pull'] },
  ]);
});

it.each([
  ['', 'service must'],
  [`service=${'r'.repeat(256)}`, 'service must'],
  ['service=r&scope=repository:a/b', 'a scope must'],
  [`service=r&scope=repository:a/${'b'.repeat(254)}:pull`, 'a scope must'],
  [`service=r&scope=repository:a/b:${'pull,'.repeat(100)}`, 'a scope must'],
  [
    `service=r&scope=${Array.from({ length: 17 }, (_, n) => `repository:a/${n}:pull`).join('+')}`,
    'at most 16',
  ],
])('refuses a bad request (%#)', (query, message) => {
  expect(() => read(query)).toThrow(message);
});

it('refuses a refresh token', () => {
  expect(() => fromForm(new URLSearchParams('grant_type=refresh_token&service=r'))).toThrow('grant_type');
});
