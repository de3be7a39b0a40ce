import { accountKey, reachedLimit } from './limits.js';

describe('the limits on failed logins', () => {
  it.each([
    ['a ninth failure', { pair: 9, account: 9, address: 9 }, undefined],
    ['a tenth failure', { pair: 10, account: 10, address: 10 }, 'pair'],
    ['a tenth failure at a known address', { pair: 10, known: true }, 'pair'],
    ['any number of failures from elsewhere', { account: 1_000_000 }, undefined],
    ['one failure here among many elsewhere', { pair: 1, account: 50 }, 'account'],
    ['the same at a known address', { pair: 1, account: 50, known: true }, undefined],
    ['failures here for many accounts', { address: 100 }, 'address'],
    ['the same for someone who often logs in here', { address: 100, known: true }, undefined],
  ])('after %s', (_, counts, limit) => {
    expect(reachedLimit({ pair: 0, account: 0, address: 0, known: false, ...counts })).toBe(limit);
  });

  it.each(['ANA', ' a na ', 'ａｎａ', 'a\u00ADna', 'ana\u200B', 'ána'])('counts %j as ana', (spelling) => {
    expect(accountKey(spelling)).toBe('ana');
  });
});
