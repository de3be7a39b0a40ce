/** Where a cluster's API is, and how its certificate is checked. */
export interface Endpoint {
  server: string;
  /** PEM. Without it, the system's roots are trusted. */
  certificateAuthority?: string;
  tlsServerName?: string;
}

export const isSameEndpoint = (a: Endpoint, b: Endpoint) =>
  a.server === b.server &&
  a.certificateAuthority === b.certificateAuthority &&
  a.tlsServerName === b.tlsServerName;
