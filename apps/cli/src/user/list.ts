import { PasswordFile, quote } from '@postern/api';
import { connect } from '../client/api-client.js';
import { note, printJson, warn } from '../terminal/print.js';
import { printTable } from '../terminal/table.js';
import { localProviders, noProvider, type ProviderOptions } from './providers.js';

export async function listUsers(options: ProviderOptions): Promise<void> {
  const api = await connect(options);
  const providers = await localProviders(api, options.provider);
  if (providers.length === 0) throw noProvider(options.provider);
  const files = await Promise.all(
    providers.map(async ({ name, secret }) => ({
      provider: name,
      file: await api.get(PasswordFile, secret),
    })),
  );
  for (const { provider, file } of files)
    for (const problem of file.problems) warn(`in the file of ${quote(provider)}, ${problem}`);

  const users = files.flatMap(({ provider, file }) => file.users.map((user) => ({ ...user, provider })));
  if (options.output === 'json') printJson({ users });
  else if (users.length === 0) note('Nobody has a local password.');
  else
    printTable(
      ['NAME', 'PROVIDER', 'HASH'],
      users.map(({ name, provider, scheme }) => [name, provider, scheme]),
    );
}
