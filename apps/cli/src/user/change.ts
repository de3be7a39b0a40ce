import { IdentityProviderReview, PasswordFile, type PasswordFileChange, quote } from '@postern/api';
import { type ApiClient, connect, isApiError } from '../client/api-client.js';
import { may } from '../client/optional-reads.js';
import { CommandError } from '../command-error.js';
import { note, print, printJson, warn } from '../terminal/print.js';
import { type PasswordOptions, prompt, readPassword } from '../terminal/prompt.js';
import { createProvider, type LocalProvider, localProviders } from './providers.js';
import { onlyProvider, type ProviderOptions } from './providers.js';

const DEFAULT_PROVIDER = 'local';

interface Options extends ProviderOptions, Pick<PasswordOptions, 'passwordStdin'> {
  createProvider?: boolean;
  keepSessions?: boolean;
}

export async function addUser(username: string, options: Options): Promise<void> {
  const api = await connect(options);
  const providers = await localProviders(api, options.provider);
  const existing =
    providers.length === 0 && options.createProvider ? undefined : onlyProvider(providers, options.provider);
  const password = await newPassword(options);
  const add = (provider: LocalProvider) => send(api, provider, { action: 'Add', username, password });
  const name = existing?.name ?? options.provider ?? DEFAULT_PROVIDER;
  const change = await (existing ? add(existing) : createProvider(api, name, add));

  if (options.output === 'json') printJson(change);
  else print(`Added ${quote(username)} to the ${existing ? '' : 'new '}provider ${quote(name)}.`);
  if (usersIn(change))
    warn(`this name has logged in before, so it gets the roles of the User ${usersIn(change)}`);
  await tryLogin(api, { provider: name, username, password });
}

export async function setPassword(username: string, options: Options): Promise<void> {
  const api = await connect(options);
  const provider = onlyProvider(await localProviders(api, options.provider), options.provider);
  const { keepSessions } = options;
  const password = await newPassword(options);
  const change = await send(api, provider, { action: 'SetPassword', username, password, keepSessions });
  report(change, `Set the password of ${quote(username)}.`, options);
}

export async function removeUser(username: string, options: Options): Promise<void> {
  const api = await connect(options);
  const provider = onlyProvider(await localProviders(api, options.provider), options.provider);
  const change = await send(api, provider, {
    action: 'Remove',
    username,
    keepSessions: options.keepSessions,
  });
  report(change, `Removed ${quote(username)} from the provider ${quote(provider.name)}.`, options);
  note('Roles and groups stay with the name. To remove those too, use postern offboard.');
}

async function newPassword(options: Options): Promise<string> {
  const password = await readPassword(options);
  if (options.passwordStdin) return password;
  if (password !== (await prompt('Repeat it', '--password-stdin', { hidden: true })))
    throw new CommandError('the passwords differ');
  return password;
}

async function send(api: ApiClient, { secret }: LocalProvider, spec: PasswordFileChange['spec']) {
  try {
    return (await api.send('POST', `${api.pathOf(PasswordFile, secret)}/change`, {
      spec,
    })) as PasswordFileChange;
  } catch (error) {
    if (!isApiError(error, 'AlreadyExists')) throw error;
    throw new CommandError(`${error.message}; to set the password, use postern user passwd`);
  }
}

const usersIn = ({ status }: PasswordFileChange) =>
  (status?.users ?? []).map((each) => quote(each)).join(', ');

function report(change: PasswordFileChange, done: string, { output, keepSessions }: Options): void {
  if (output === 'json') return printJson(change);
  print(done);
  if (change.status?.loggedOut) print(`Revoked the sessions and tokens of ${usersIn(change)}.`);
  else if (keepSessions) print('Their sessions and tokens were not revoked.');
  else print('No User logs in with this name, so nothing was revoked.');
}

/** A right password is not enough if, for example, the name belongs to a User of another provider. */
async function tryLogin(api: ApiClient, spec: IdentityProviderReview['spec']): Promise<void> {
  if (!(await may(api, 'create', IdentityProviderReview))) return;
  const failed = (await api.review(IdentityProviderReview, spec)).status.steps.find(({ passed }) => !passed);
  if (failed) warn(`they cannot log in yet: ${failed.message ?? failed.name}`);
}
