export { parseBody } from './body.js';
export type { Hooks, Removal, Write } from './hooks.js';
export * from './quotas.js';
export * from './request-decider.js';
export * from './resources.js';
export * from './resources.module.js';
export { generateName } from './generate-name.js';
export { versioned } from './stored-commands.js';
export { requirePreconditions } from './preconditions.js';
