import { randomBytes } from 'node:crypto';
import { Group, OAuthClient, parseServiceAccountUserName, typeMetaOf } from '@postern/api';
import { OAUTH_PATHS } from '@postern/contracts';
import { readText } from '@postern/files';
import { z } from 'zod';
import { connect, isApiError, type ApiClient } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { lookUp } from '../client/optional-reads.js';
import { suggest } from '../client/unknown-names.js';
import { CommandError } from '../command-error.js';
import { cannotRead } from '../file-errors.js';
import { note, print, printJson, warn } from '../terminal/print.js';
import { registrationOf, type AppFlags } from './registration.js';

const SECRET_BYTES = 32;

/** Only what the application needs goes to stdout. */
export async function createApp(name: string, options: AppFlags & ClientOptions): Promise<void> {
  if (parseServiceAccountUserName(name))
    throw new CommandError(
      `"${name}" names a service account, which is a client already; choose another name`,
    );
  const { fields, warnings } = registrationOf(options);
  const backchannelLogoutCA = await readCA(options.backchannelLogoutCa);
  const api = await connect(options);
  // Everything that can fail comes before the write, so that no secret is stored and never shown.
  const issuer = await issuerOf(api);
  warnings.push(...(await missingGroups(api, fields.allowedGroups)));
  // In hex, it needs no quoting in a shell, a URL or a Basic header.
  const secret = options.public ? undefined : randomBytes(SECRET_BYTES).toString('hex');
  await register(api, name, { ...fields, backchannelLogoutCA, secret });

  for (const warning of warnings) warn(warning);
  if (options.output === 'json') printJson({ issuer, clientID: name, clientSecret: secret });
  else printSettings(issuer, name, secret);
}

function printSettings(issuer: string, name: string, secret: string | undefined): void {
  print(`Issuer:        ${issuer}`);
  print(`Client ID:     ${name}`);
  if (secret) print(`Client secret: ${secret}`);
  note(
    secret
      ? 'Copy the secret now. This command does not print it again.'
      : 'The client is public: it has no secret, and must use PKCE.',
  );
}

async function readCA(file: string | undefined): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const pem = await readText(file).catch(cannotRead(file));
  if (!pem.trim()) throw new CommandError(`${file} is empty`);
  return pem;
}

async function issuerOf(api: ApiClient): Promise<string> {
  const { data } = z.object({ issuer: z.url() }).safeParse(await api.send('GET', OAUTH_PATHS.metadata));
  if (!data) throw new CommandError(`${api.connection.server} names no issuer`);
  return data.issuer;
}

/** Only a warning, because a directory's Group appears when its first member logs in. */
async function missingGroups(api: ApiClient, names: readonly string[] = []): Promise<string[]> {
  const warnings: string[] = [];
  for (const name of names)
    if ((await lookUp(api, Group, name)) === 'missing')
      warnings.push(
        `there is no Group "${name}" yet${(await suggest(api, Group, name)) || '; check the spelling'}`,
      );
  return warnings;
}

async function register(api: ApiClient, name: string, fields: object): Promise<void> {
  // Strict, because a server that dropped `allowedGroups` as unknown would let everyone in.
  const path = `${api.pathOf(OAuthClient)}?fieldValidation=Strict`;
  try {
    await api.send('POST', path, { ...typeMetaOf(OAuthClient), metadata: { name }, ...fields });
  } catch (error) {
    if (!isApiError(error, 'AlreadyExists')) throw error;
    throw new CommandError(`"${name}" exists already. To change it, run: kubectl edit oauthclient ${name}`);
  }
}
