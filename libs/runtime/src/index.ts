export * from './settings/data-files.js';
export * from './settings/settings.js';
export * from './settings/variables.js';
export * from './start-error.js';
