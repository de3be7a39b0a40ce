export * from './declare-rules.js';
export * from './project-rules.js';
