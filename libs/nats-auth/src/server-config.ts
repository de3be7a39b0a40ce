import type { NatsAuthority } from './authority.js';

/** A nats-server configuration that holds no secret. State goes below the working directory. */
export function natsServerConfig({ operator, system, account }: NatsAuthority): string {
  return `max_payload: 8MB
jetstream { store_dir: "." }
# A busy client can need more than the default 2 seconds to sign its challenge.
authorization { timeout: 20 }

operator: "${operator.jwt}"
system_account: "${system.id}"
resolver { type: full, dir: "accounts", allow_delete: true }
resolver_preload {
  ${system.id}: "${system.jwt}"
  ${account.id}: "${account.jwt}"
}
`;
}
