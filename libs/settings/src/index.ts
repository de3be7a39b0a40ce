export * from './data-files.js';
export * from './settings.js';
export * from './start-error.js';
export * from './variables.js';
