export * from './atomic.js';
export * from './text.js';
