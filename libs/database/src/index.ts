export * from './database.js';
export * from './migrations.js';
export * from './text.js';
export * from './wait-for-database.js';
