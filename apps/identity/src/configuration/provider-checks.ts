import { Inject, Injectable } from '@nestjs/common';
import { type ApiObject, CONFIG_NAMESPACE, ConfigMap, type IdentityProvider } from '@postern/api';
import { isStatusError, OAUTH_CONFIG_NAME, OAuthConfig, Secret } from '@postern/api';
import { callbackUrl, systemOrigin } from '@postern/contracts';
import { Controllers, EventStore, on, View, type ObjectReader } from '@postern/event-store';
import { SETTINGS, type Settings } from '@postern/settings';
import { Steps } from '../providers/steps.js';
import { conditionOf, hasCondition, isSame, withCondition } from './conditions.js';
import { ConfiguredProviders, providerNamed, providersIn } from './configured-providers.js';
import { referencesOf } from './references.js';

const RECHECK_MS = 10 * 60_000;
/** Doubles with each failure, as a wrong bind password can lock its account. */
const FIRST_RETRY_MS = 30_000;

/** Keeps a condition for each provider in the OAuth object's status. */
@Injectable()
export class ProviderChecks {
  private readonly checked = new Map<string, { inputs: string; failures: number; againAt: number }>();

  constructor(
    private readonly store: EventStore,
    private readonly view: View,
    private readonly providers: ConfiguredProviders,
    @Inject(SETTINGS) private readonly settings: Settings,
    controllers: Controllers,
  ) {
    const names = () => providersIn(view).map(({ name }) => name);
    const readers = ({ metadata }: ApiObject) => (metadata.namespace === CONFIG_NAMESPACE ? names() : []);
    controllers.add({
      name: 'provider-checks',
      triggers: [
        on(OAuthConfig, ({ spec }) => spec.identityProviders?.map(({ name }) => name) ?? []),
        on(Secret, readers),
        on(ConfigMap, readers),
      ],
      initialKeys: names,
      reconcile: (name) => this.reconcile(name),
    });
  }

  /** Tries all that needs nobody's credentials. Throws what the failed step threw. */
  async probe(settings: IdentityProvider, steps: Steps): Promise<void> {
    const provider = await this.providers.open(settings, steps);
    await provider.probe(steps, callbackUrl(this.settings.oauthPublicUrl, settings.name));
  }

  private async reconcile(name: string): Promise<{ againAt: number } | undefined> {
    const settings = providerNamed(this.view, name);
    if (!settings) return void this.checked.delete(name);

    // A new status is no reason to look again: replicas that see different things would never stop.
    const inputs = await this.store.read((reader) => inputsOf(reader, settings));
    const last = this.checked.get(name);
    const isKnown = hasCondition(this.view.get(OAuthConfig, OAUTH_CONFIG_NAME), name);
    if (isKnown && last?.inputs === inputs && Date.now() < last.againAt) return last;

    const fault = await this.faultOf(settings);
    await this.store.decide(systemOrigin('provider-checks'), (change) => {
      const config = change.get(OAuthConfig, OAUTH_CONFIG_NAME);
      if (!config || !isSame(settings, providerNamed(change, name))) return;
      if (inputs !== inputsOf(change, settings)) return;
      const checked = withCondition(config, conditionOf(name, fault), change.now);
      change.put(OAuthConfig, checked, 'oauth-config.checked');
    });
    const failures = fault === undefined ? 0 : (last?.inputs === inputs ? last.failures : 0) + 1;
    const delay = failures === 0 ? RECHECK_MS : Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), RECHECK_MS);
    const againAt = Date.now() + delay;
    this.checked.set(name, { inputs, failures, againAt });
    return { againAt };
  }

  private async faultOf(settings: IdentityProvider): Promise<string | undefined> {
    const steps = new Steps();
    try {
      await this.probe(settings, steps);
      return undefined;
    } catch (error) {
      // One of Postern's own services is away, which is no fault of the provider.
      if (isStatusError(error)) throw error;
      return steps.failure(error);
    }
  }
}

/** Changes whenever the settings do, or an object that they name. */
function inputsOf(objects: ObjectReader, settings: IdentityProvider): string {
  const versions = referencesOf(settings).flatMap((name) =>
    [objects.get(Secret, name, CONFIG_NAMESPACE), objects.get(ConfigMap, name, CONFIG_NAMESPACE)].map(
      (object) => object?.metadata.resourceVersion,
    ),
  );
  return JSON.stringify([settings, versions]);
}
