export * from './authority.js';
export * from './server-config.js';
