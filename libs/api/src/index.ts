export * from './kind.js';
export * from './object.js';
export * from './status.js';
