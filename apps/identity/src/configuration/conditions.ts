import { isDeepStrictEqual } from 'node:util';
import { type IdentityProvider, type OAuthConfig, providerCondition, timestamp } from '@postern/api';

type Condition = NonNullable<NonNullable<OAuthConfig['status']>['conditions']>[number];

/** Compared as JSON, where a field that is unset and one that is missing are the same. */
export const isSame = (a: IdentityProvider, b: IdentityProvider | undefined) =>
  !!b && isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));

export const hasCondition = (config: OAuthConfig | undefined, provider: string) =>
  config?.status?.conditions?.some(({ type }) => type === providerCondition(provider)) ?? false;

/** `fault` is the step that failed and why, or nothing if all passed. */
export function conditionOf(provider: string, fault: string | undefined): Condition {
  const type = providerCondition(provider);
  return fault === undefined
    ? { type, status: 'True', reason: 'Ready' }
    : { type, status: 'False', reason: 'CheckFailed', message: fault };
}

/** The status after a check: one condition for each provider that has been checked, in their order. */
export function withCondition(config: OAuthConfig, checked: Condition, now: number): OAuthConfig {
  const earlier = config.status?.conditions ?? [];
  const before = earlier.find(({ type }) => type === checked.type);
  const lastTransitionTime = before?.status === checked.status ? before.lastTransitionTime : timestamp(now);
  return withConditionsFrom(config, [{ ...checked, lastTransitionTime }, ...earlier]);
}

/** The status after an edit: nothing is claimed of a provider whose settings have not been checked. */
export function withStatusOf(previous: OAuthConfig | undefined, config: OAuthConfig): OAuthConfig {
  const providers = config.spec.identityProviders ?? [];
  const unchanged = (previous?.spec.identityProviders ?? [])
    .filter((provider) => providers.some((other) => isSame(provider, other)))
    .map(({ name }) => providerCondition(name));
  const kept = previous?.status?.conditions?.filter(({ type }) => unchanged.includes(type));
  return withConditionsFrom(config, kept ?? []);
}

function withConditionsFrom({ status, ...config }: OAuthConfig, known: readonly Condition[]): OAuthConfig {
  const conditions = (config.spec.identityProviders ?? []).flatMap(
    ({ name }) => known.find(({ type }) => type === providerCondition(name)) ?? [],
  );
  return conditions.length > 0 ? { ...config, status: { conditions } } : config;
}
