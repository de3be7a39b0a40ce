export { ACCOUNT_MANIFESTS } from './account.js';
export { admissionManifests } from './admission/index.js';
export * from './groups.js';
export type { Manifest } from './manifest.js';
export * from './names.js';
export * from './reach.js';
export * from './role-copy.js';
export * from './roles-held.js';
export * from './selection.js';
