// Not derived from OWNERS, because `postern --help` would then have to load @postern/api.
export const REQUIRED_SERVICES = [
  'policy',
  'identity',
  'service-accounts',
  'oauth-server',
  'gateway',
] as const;

/** A deployment that connects no cluster can leave `clusters` out. */
export const SERVICE_NAMES = [...REQUIRED_SERVICES, 'clusters'] as const;

/** What `postern start` runs. */
export const enabledServices = ({ clustersService }: { clustersService: boolean }) =>
  clustersService ? SERVICE_NAMES : REQUIRED_SERVICES;
