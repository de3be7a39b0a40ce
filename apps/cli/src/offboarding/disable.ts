import { DisabledUser, quote } from '@postern/api';
import { connect, ignoring } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { suggest } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { note, print, printJson } from '../terminal/print.js';
import { refuseMisspeltUser } from './similar-user.js';

export async function disable(
  user: string,
  options: ClientOptions & { reason?: string; force?: boolean },
): Promise<void> {
  const api = await connect(options);
  if (!options.force) await refuseMisspeltUser(api, user);
  const created = await api
    .create(DisabledUser, { metadata: { name: user }, reason: options.reason })
    .catch(ignoring('AlreadyExists'));
  if (options.output === 'json') printJson({ user, disabled: true, changed: !!created });
  else print(created ? `Disabled user ${quote(user)}.` : `User ${quote(user)} was already disabled.`);
  if (created)
    note(
      'They keep their roles, and the service account tokens that they requested still work. "postern offboard" removes both.',
    );
}

export async function enable(user: string, options: ClientOptions): Promise<void> {
  const api = await connect(options);
  const deleted = await api.send('DELETE', api.pathOf(DisabledUser, user)).catch(ignoring('NotFound'));
  if (!deleted)
    throw new CommandError(`user ${quote(user)} is not disabled${await suggest(api, DisabledUser, user)}`);
  if (options.output === 'json') printJson({ user, disabled: false, changed: true });
  else print(`Enabled user ${quote(user)}.`);
  note('They must log in again. Their certificates work again, unless those were revoked.');
}
