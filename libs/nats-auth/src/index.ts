export { ensureNatsAuthority, readNatsAuthority } from './authority.js';
export * from './server-config.js';
export * from './subscriber-accounts.js';
