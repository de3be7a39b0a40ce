export { ensureAuthority } from './authority.js';
export * from './client-certificate.js';
export { generateKeyPair, publicKeyProblem } from './keys.js';
export { readCertificates } from './pem-files.js';
export * from './renewal.js';
export * from './self-signed.js';
export * from './serving-certificate.js';
