/**
 * The Kubernetes release that Postern is compared with. Clients warn if it is far from their own. Generated clients
 * require every field, also those that describe a Go build.
 */
export const VERSION = {
  major: '1',
  minor: '34',
  emulationMajor: '1',
  emulationMinor: '34',
  minCompatibilityMajor: '1',
  minCompatibilityMinor: '33',
  gitVersion: 'v1.34.0+postern',
  gitCommit: 'unknown',
  gitTreeState: 'unknown',
  buildDate: '1970-01-01T00:00:00Z',
  goVersion: 'unknown',
  compiler: 'unknown',
  platform: 'unknown',
};
