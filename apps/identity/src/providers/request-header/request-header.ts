import { isUtf8 } from 'node:buffer';
import type { X509Certificate } from 'node:crypto';
import type { ProviderSettings } from '@postern/api';
import { AccessDenied } from '../provider.js';
import type { HeaderProvider, Profile, ProxiedRequest, Sources } from '../provider.js';
import type { Steps } from '../steps.js';
import { isCurrent, isTrusted, parseBundle } from './chain.js';

type Settings = ProviderSettings['requestHeader'];

export async function requestHeader(settings: Settings, sources: Sources): Promise<HeaderProvider> {
  return new RequestHeaderProvider(settings, parseBundle((await sources.ca(settings.ca)) ?? ''));
}

class RequestHeaderProvider implements HeaderProvider {
  readonly flow = 'header';

  constructor(
    private readonly settings: Settings,
    private readonly authorities: readonly X509Certificate[],
  ) {}

  async probe(steps: Steps): Promise<void> {
    await steps.run('check the CA', () => {
      if (!this.authorities.some((authority) => isCurrent(authority, Date.now()))) {
        throw new Error('every certificate of the bundle is expired or not yet valid');
      }
    });
  }

  async authenticate({ headers, certificates }: ProxiedRequest, steps: Steps): Promise<Profile> {
    await steps.run("verify the proxy's certificate", () =>
      this.verify(parseBundle(certificates.join('\n'))),
    );
    return steps.run('read the headers', () => {
      const id = firstValue(headers, this.settings.headers);
      if (!id) throw new AccessDenied(`none of ${this.settings.headers.join(', ')} is set`);
      return {
        id,
        preferredUsername: firstValue(headers, this.settings.preferredUsernameHeaders),
        name: firstValue(headers, this.settings.nameHeaders),
        email: firstValue(headers, this.settings.emailHeaders),
      };
    });
  }

  private verify(chain: readonly X509Certificate[]): void {
    const [leaf] = chain;
    if (!leaf) throw new AccessDenied('the request has no client certificate');
    if (!isTrusted(chain, this.authorities, Date.now())) {
      throw new AccessDenied('it is not a current client certificate of the configured CA');
    }
    const { clientCommonNames = [] } = this.settings;
    const commonName = leaf.toLegacyObject().subject.CN;
    if (clientCommonNames.length > 0 && !clientCommonNames.some((name) => name === commonName)) {
      throw new AccessDenied(`its common name ${JSON.stringify(commonName)} is not in clientCommonNames`);
    }
  }
}

function firstValue(headers: ProxiedRequest['headers'], names: readonly string[] = []): string | undefined {
  const byName = new Map(Object.entries(headers));
  for (const name of names) {
    const [value, another] = [byName.get(name.toLowerCase()) ?? []].flat();
    // The proxy added its value to one from the client, and the two cannot be told apart.
    if (another !== undefined) throw new AccessDenied(`${name} is set more than once`);
    if (value) return fromWire(value);
  }
  return undefined;
}

/** Node.js reads a header's bytes as Latin-1, while most proxies send UTF-8. */
function fromWire(value: string): string {
  const bytes = Buffer.from(value, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : value;
}
