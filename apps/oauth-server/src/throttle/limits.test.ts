import { accountKey, exhausted } from './limits.js';

describe('the limits on failed logins', () => {
  it.each([
    ['a ninth failure', { pair: 9, account: 9, address: 9 }, undefined],
    ['a tenth failure', { pair: 10, account: 10, address: 10 }, 'pair'],
    ['a tenth failure at a familiar address', { pair: 10, familiar: true }, 'pair'],
    ['any number of failures from elsewhere', { account: 1_000_000 }, undefined],
    ['one failure here among many elsewhere', { pair: 1, account: 50 }, 'account'],
    ['the same at a familiar address', { pair: 1, account: 50, familiar: true }, undefined],
    ['failures here for many accounts', { address: 100 }, 'address'],
    ['the same for someone who often logs in here', { address: 100, familiar: true }, undefined],
  ])('after %s', (_, tally, limit) => {
    expect(exhausted({ pair: 0, account: 0, address: 0, familiar: false, ...tally })).toBe(limit);
  });

  it.each(['ANA', ' a na ', 'ａｎａ', 'a\u00ADna', 'ana\u200B', 'ána'])('counts %j as ana', (spelling) => {
    expect(accountKey(spelling)).toBe('ana');
  });
});
