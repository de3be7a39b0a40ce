import { quote, User } from '@postern/api';
import type { ApiClient } from '../client/api-client.js';
import { lookUp } from '../client/optional-reads.js';
import { suggest } from '../client/unknown-names.js';
import { warn } from '../terminal/print.js';

/** Any name can be disabled, so a misspelt one succeeds too. */
export async function warnOfSimilarUser(api: ApiClient, name: string): Promise<void> {
  if ((await lookUp(api, User, name)) !== 'missing') return;
  const hint = await suggest(api, User, name);
  if (hint) warn(`${quote(name)} may be misspelt${hint}`);
}
