import { isDeepStrictEqual } from 'node:util';
import { type IdentityProvider, type OAuthConfig, providerCondition, timestamp } from '@postern/api';

type Condition = NonNullable<NonNullable<OAuthConfig['status']>['conditions']>[number];

/** Compares as JSON, so that an undefined field equals a missing one. */
export const isSame = (a: IdentityProvider, b: IdentityProvider | undefined) =>
  !!b && isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));

export const hasCondition = (config: OAuthConfig | undefined, provider: string) =>
  config?.status?.conditions?.some(({ type }) => type === providerCondition(provider)) ?? false;

/** `failure` names the step that failed and why. It is undefined if every step passed. */
export function conditionOf(provider: string, failure: string | undefined): Condition {
  const type = providerCondition(provider);
  return failure === undefined
    ? { type, status: 'True', reason: 'Ready' }
    : { type, status: 'False', reason: 'CheckFailed', message: failure };
}

/** The status after a check: one condition for each provider that has been checked, in their order. */
export function withCondition(config: OAuthConfig, checked: Condition, now: number): OAuthConfig {
  const earlier = config.status?.conditions ?? [];
  const before = earlier.find(({ type }) => type === checked.type);
  const lastTransitionTime = before?.status === checked.status ? before.lastTransitionTime : timestamp(now);
  return withConditionsFrom(config, [{ ...checked, lastTransitionTime }, ...earlier]);
}

/** The status after an edit: a provider whose settings changed has no condition until it is checked. */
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
