export { requestedClaims, secretClaims } from './claims.js';
export { AccountTokenVerifier } from './verifier.js';
