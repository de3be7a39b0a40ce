import { Injectable } from '@nestjs/common';
import { BOOTSTRAP_SECRET, CONFIG_NAMESPACE, type IdentityProvider, isStatusError } from '@postern/api';
import { kindId, OAUTH_CONFIG_NAME, OAuthConfig, Secret } from '@postern/api';
import { callbackUrl, type ObjectName, revealObjects } from '@postern/contracts';
import { EventStore, View, type ObjectReader } from '@postern/event-store';
import { RpcClient } from '@postern/runtime';
import { Settings } from '@postern/settings';
import { bootstrap } from '../providers/bootstrap/bootstrap.js';
import { buildProvider } from '../providers/index.js';
import type { PasswordProvider, Provider } from '../providers/provider.js';
import type { Steps } from '../providers/steps.js';
import { isSame } from './conditions.js';
import { References, withValues } from './references.js';

export function providersIn(objects: ObjectReader): readonly IdentityProvider[] {
  return objects.get(OAuthConfig, OAUTH_CONFIG_NAME)?.spec.identityProviders ?? [];
}

export const providerNamed = (objects: ObjectReader, name: string) =>
  providersIn(objects).find((provider) => provider.name === name);

const READING = 'read the Secrets and ConfigMaps';

/** If `flow` is given, it throws for a provider of another flow. */
export function inFlow<Flow extends Provider['flow']>(
  { type }: IdentityProvider,
  built: Provider,
  flow?: Flow,
) {
  const provider = flow === 'password' && built.flow === 'redirect' ? (built.passwordGrant ?? built) : built;
  if (flow && provider.flow !== flow) throw new Error(`a ${type} provider has no ${flow} login`);
  return provider as Provider & { flow: Flow };
}

interface Built {
  references: References;
  provider: Promise<Provider>;
}

/** Builds and caches the configured providers. A provider is rebuilt when anything that it read changes. */
@Injectable()
export class ConfiguredProviders {
  /** The key is a settings object from `latest`. A change replaces that, which drops the old entry. */
  private readonly built = new WeakMap<object, Built>();
  private readonly latest = new Map<string, IdentityProvider>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly rpc: RpcClient,
    private readonly settings: Settings,
  ) {}

  /** If `flow` is given, it throws for a provider of another flow. */
  async open<Flow extends Provider['flow']>(
    settings: IdentityProvider,
    steps: Steps,
    flow?: Flow,
  ): Promise<Provider & { flow: Flow }> {
    const built = await steps.run(READING, () =>
      this.current(this.keyOf(settings), CONFIG_NAMESPACE, (references) =>
        buildProvider(settings, references),
      ),
    );
    return inFlow(settings, built, flow);
  }

  /** Builds a provider that is not saved. It is not cached, so no login ever uses it. */
  openDraft(settings: IdentityProvider, values: Record<string, string>, steps: Steps): Promise<Provider> {
    const stored = new References(this.store, (name) => this.reveal(name));
    return steps.run(READING, () =>
      buildProvider(settings, withValues(stored, new Map(Object.entries(values)))),
    );
  }

  /** Runs the checks that need no user's credentials. Throws the error of the step that failed. */
  async probe(settings: IdentityProvider, steps: Steps, opened?: Provider): Promise<void> {
    const provider = opened ?? (await this.open(settings, steps));
    await provider.probe(steps, callbackUrl(this.settings.oauthPublicUrl, settings.name));
  }

  openBootstrap(): Promise<PasswordProvider> {
    return this.current(BOOTSTRAP_SECRET, BOOTSTRAP_SECRET.namespace, bootstrap) as Promise<PasswordProvider>;
  }

  /**
   * Each new status gives the view new settings objects. A provider must outlast that, or it would forget
   * what it has learnt, such as which of its servers hang.
   */
  private keyOf(settings: IdentityProvider): IdentityProvider {
    const earlier = this.latest.get(settings.name);
    if (earlier && isSame(settings, earlier)) return earlier;
    for (const name of this.latest.keys()) if (!providerNamed(this.view, name)) this.latest.delete(name);
    this.latest.set(settings.name, settings);
    return settings;
  }

  private async current(
    key: object,
    namespace: string,
    build: (references: References) => Promise<Provider>,
  ): Promise<Provider> {
    const earlier = this.built.get(key);
    if (earlier && (await earlier.references.areCurrent())) return earlier.provider;
    // Another login has rebuilt it in the meantime.
    if (this.built.get(key) !== earlier) return this.current(key, namespace, build);
    const references = new References(this.store, (name) => this.reveal(name), namespace);
    const provider = build(references);
    this.built.set(key, { references, provider });
    provider.catch((error: unknown) => {
      // The failure of another service says nothing about the settings, so it is not cached.
      if (isStatusError(error)) this.built.delete(key);
    });
    return provider;
  }

  async reveal(name: ObjectName): Promise<Secret | undefined> {
    const { objects } = await this.rpc.send(revealObjects('service-accounts'), {
      requestId: 'identity-providers',
      position: this.view.position,
      kind: kindId(Secret),
      names: [name],
    });
    return (objects[0] ?? undefined) as Secret | undefined;
  }
}
