import { quote, User } from '@postern/api';
import type { ApiClient } from '../client/api-client.js';
import { lookUp } from '../client/optional-reads.js';
import { suggest } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';

/** Any name can be disabled, so a misspelt one would succeed and leave the real person active. */
export async function refuseMisspeltUser(api: ApiClient, name: string): Promise<void> {
  if ((await lookUp(api, User, name)) !== 'missing') return;
  const hint = await suggest(api, User, name);
  if (hint)
    throw new CommandError(`there is no user ${quote(name)}${hint} To go on with this name, add --force`);
}
