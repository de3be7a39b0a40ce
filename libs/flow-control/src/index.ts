export * from './address-key.js';
export * from './concurrency-limiter.js';
export * from './handshakes.js';
export { inParallelUpTo } from './in-parallel.js';
export * from './limit-exceeded.js';
export * from './pause.js';
export * from './start-throttle.js';
export * from './time-slices.js';
