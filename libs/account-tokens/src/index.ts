export { requestedClaims, secretClaims } from './claims.js';
export { ACCOUNT_TOKEN_KINDS, AccountTokenVerifier, type VerifiedAccount } from './verifier.js';
