import { CONFIG_NAMESPACE, OAUTH_CONFIG_NAME, OAuthConfig, quote, Secret } from '@postern/api';
import { type ApiClient, isApiError } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { CommandError } from '../command-error.js';

const MAX_ATTEMPTS = 5;

export interface ProviderOptions extends ClientOptions {
  provider?: string;
}

export interface LocalProvider {
  name: string;
  /** The name of the Secret with its file. */
  secret: string;
}

/** The HTPasswd providers, or only the one that is `named`. */
export async function localProviders(api: ApiClient, named?: string): Promise<LocalProvider[]> {
  const { identityProviders = [] } = (await api.get(OAuthConfig, OAUTH_CONFIG_NAME)).spec;
  return identityProviders.flatMap(({ name, type, htpasswd }) => {
    if (name === named && !htpasswd)
      throw new CommandError(`${quote(name)} is of the type ${type}, which keeps its passwords itself`);
    return htpasswd && (named ?? name) === name ? [{ name, secret: htpasswd.fileData.name }] : [];
  });
}

export const noProvider = (named?: string) =>
  new CommandError(
    named === undefined
      ? 'there is no HTPasswd provider; create one with: postern user add <name> --create-provider'
      : `there is no provider ${quote(named)}; postern idp list shows those that exist`,
  );

export function onlyProvider([first, ...others]: LocalProvider[], named?: string): LocalProvider {
  if (!first) throw noProvider(named);
  if (others.length === 0) return first;
  const names = [first, ...others].map(({ name }) => quote(name)).join(', ');
  throw new CommandError(`there are several HTPasswd providers; choose with --provider: ${names}`);
}

/** Creates the file, lets `fill` add a user, and only then lists the provider, so that it is never empty. */
export async function createProvider<Result>(
  api: ApiClient,
  name: string,
  fill: (provider: LocalProvider) => Promise<Result>,
): Promise<Result> {
  const { metadata } = await api.create(Secret, {
    metadata: { generateName: 'htpasswd-', namespace: CONFIG_NAMESPACE },
    stringData: { htpasswd: '# Edit this file with: postern user\n' },
  });
  try {
    const result = await fill({ name, secret: metadata.name });
    await appendProvider(api, {
      name,
      type: 'HTPasswd',
      recheck: '10m',
      htpasswd: { fileData: { name: metadata.name } },
    });
    return result;
  } catch (error) {
    // After any other error the provider may exist, and then needs its file.
    if (isApiError(error, 400, 403, 404, 409, 422))
      await api.send('DELETE', api.pathOf(Secret, metadata.name, CONFIG_NAMESPACE)).catch(() => undefined);
    throw error;
  }
}

async function appendProvider(api: ApiClient, provider: object): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    const { metadata, spec } = await api.get(OAuthConfig, OAUTH_CONFIG_NAME);
    try {
      await api.send('PATCH', api.pathOf(OAuthConfig, OAUTH_CONFIG_NAME), {
        metadata: { resourceVersion: metadata.resourceVersion },
        spec: { identityProviders: [...(spec.identityProviders ?? []), provider] },
      });
      return;
    } catch (error) {
      if (!isApiError(error, 'Conflict') || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}
