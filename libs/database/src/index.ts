export * from './application-names.js';
export * from './database.js';
export * from './migrations.js';
export * from './start/explain-failure.js';
export * from './start/wait-for-database.js';
export * from './text.js';
