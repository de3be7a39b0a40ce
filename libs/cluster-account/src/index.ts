export * from './cluster-api.js';
export * from './credentials.js';
export * from './identify.js';
export * from './leftovers.js';
export * from './token-claims.js';
