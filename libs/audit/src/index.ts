export type { Occurrence } from './audit-buffer.js';
export * from './audit-recorder.js';
export * from './audit.module.js';
export * from './ids.js';
export { WINDOW_MS } from './limits.js';
export * from './stored-text.js';
