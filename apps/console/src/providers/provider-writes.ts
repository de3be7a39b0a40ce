import type { ApiObject, CONFIG_NAMESPACE, IdentityProvider, OAuthConfig } from '@postern/api';
import { ApiError, isPermanentError } from '../api/api-error.js';
import { create, remove, request } from '../api/request.js';
import { configMaps, oauthConfigs, pathOf, secrets, type Resource } from '../api/resources.js';
import { referenceIn, type Draft, type NewObject } from './draft.js';
import { FORMS, HTPASSWD_FILE } from './provider-fields.js';

export const CONFIG_PROJECT: typeof CONFIG_NAMESPACE = 'openshift-config';
const CONFIG = pathOf(oauthConfigs, { name: 'cluster' });
const MANAGED_BY = 'app.kubernetes.io/managed-by';
const CONSOLE = 'postern-console';
const MAX_ATTEMPTS = 5;

type Providers = readonly IdentityProvider[];
type Reference = Pick<NewObject, 'kind' | 'name'>;

const resourceOf = ({ kind }: Reference): Resource<ApiObject> => (kind === 'secret' ? secrets : configMaps);

/** Applies `change` to the newest list. A health check also writes the object, so a conflict is tried again. */
async function changeProviders(change: (providers: Providers) => Providers, query = ''): Promise<Providers> {
  for (let attempt = 1; ; attempt++) {
    const { metadata, spec } = await request<OAuthConfig>('GET', CONFIG);
    const identityProviders = change(spec.identityProviders ?? []);
    try {
      await request('PATCH', `${CONFIG}?fieldValidation=Strict${query}`, {
        metadata: { resourceVersion: metadata.resourceVersion },
        spec: { identityProviders },
      });
      return identityProviders;
    } catch (error) {
      if (!(error instanceof ApiError && error.code === 409) || attempt === MAX_ATTEMPTS) throw error;
    }
  }
}

/** Puts `next` in the place of a provider, unless someone has changed that since it was shown. */
const replacing = (shown: IdentityProvider | undefined, next: Providers) => (providers: Providers) => {
  if (!shown) return [...providers, ...next];
  const index = providers.findIndex((each) => JSON.stringify(each) === JSON.stringify(shown));
  if (index < 0)
    throw new ApiError(
      409,
      `Someone has changed or removed ${shown.name} in the meantime. Reload the page to see it.`,
    );
  return providers.toSpliced(index, 1, ...next);
};

function referencesOf(provider: IdentityProvider): Reference[] {
  return [...FORMS[provider.type].fields, HTPASSWD_FILE].flatMap((field) => {
    if (field.kind !== 'secret' && field.kind !== 'ca') return [];
    const name = referenceIn(provider, field);
    return name ? [{ kind: field.kind, name }] : [];
  });
}

/** Deletes those that the console made and no provider needs. One that stays does no harm, so errors are ignored. */
async function deleteUnused(candidates: readonly Reference[], providers: Providers): Promise<void> {
  const used = new Set(providers.flatMap(referencesOf).map(({ name }) => name));
  const unused = candidates.filter(({ name }) => !used.has(name));
  await Promise.allSettled(
    unused.map(async (each) => {
      const object = await request<ApiObject>(
        'GET',
        pathOf(resourceOf(each), { namespace: CONFIG_PROJECT, name: each.name }),
      );
      if (object.metadata.labels?.[MANAGED_BY] === CONSOLE) await remove(resourceOf(each), object);
    }),
  );
}

function store(object: NewObject) {
  const { kind, name, key, value } = object;
  const metadata = { name, labels: { [MANAGED_BY]: CONSOLE } };
  const data = { [kind === 'secret' ? 'stringData' : 'data']: { [key]: value } };
  return create(resourceOf(object), { metadata, ...data }, { namespace: CONFIG_PROJECT });
}

/** Throws what saving would. `shown` is the provider that the draft replaces. */
export const checkProvider = (shown: IdentityProvider | undefined, { provider }: Draft) =>
  changeProviders(replacing(shown, [provider]), '&dryRun=All');

/** `prepare` runs once the draft's objects are stored, and before anyone can log in through it. */
export async function saveProvider(
  shown: IdentityProvider | undefined,
  draft: Draft,
  prepare?: () => Promise<unknown>,
): Promise<void> {
  await checkProvider(shown, draft);
  try {
    for (const object of draft.objects) await store(object);
    await prepare?.();
    const providers = await changeProviders(replacing(shown, [draft.provider]));
    if (shown) await deleteUnused(referencesOf(shown), providers);
  } catch (error) {
    // After any other error the provider may be saved, and then needs them.
    if (isPermanentError(error)) await deleteUnused(draft.objects, []);
    throw error;
  }
}

export async function removeProvider(shown: IdentityProvider): Promise<void> {
  await deleteUnused(referencesOf(shown), await changeProviders(replacing(shown, [])));
}

export const moveUp = ({ name }: IdentityProvider) =>
  changeProviders((providers) => {
    const index = providers.findIndex((each) => each.name === name);
    return index < 1
      ? providers
      : providers.toSpliced(index - 1, 2, ...providers.slice(index - 1, index + 1).reverse());
  });
