export const SERVICE_NAMES = ['policy', 'identity', 'service-accounts', 'oauth-server', 'gateway'] as const;

export type ServiceName = (typeof SERVICE_NAMES)[number];
