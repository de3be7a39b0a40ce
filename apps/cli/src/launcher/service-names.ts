// Not derived from OWNERS, because `postern --help` would then have to load @postern/api.
export const SERVICE_NAMES = ['policy', 'identity', 'service-accounts', 'oauth-server', 'gateway'] as const;
