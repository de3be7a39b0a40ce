export * from './event-types.js';
export * from './events.js';
export * from './identity.js';
export * from './message.js';
export * from './oauth.js';
export * from './policy.js';
export * from './resources.js';
export * from './service-accounts.js';
