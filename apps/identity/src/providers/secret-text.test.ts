import { secretPassword, secretText } from './secret-text.js';

const from = (read, content) => read({ secret: async () => Buffer.from(content) }, { name: 'ldap' }, 'key');

it('drops blank lines, and the spaces around a secret but not around a password', async () => {
  const saved = '\ufeff\r\npä ss \r\n  \r\n';
  expect([await from(secretText, saved), await from(secretPassword, saved)]).toEqual(['pä ss', 'pä ss ']);
});

it.each([
  [' \n', 'the key key of Secret ldap is empty'],
  [Buffer.from('päss', 'latin1'), 'the key key of Secret ldap is not in UTF-8 or UTF-16'],
])('names what is wrong, case %#', async (content, message) => {
  await expect(from(secretPassword, content)).rejects.toThrow(message);
});
