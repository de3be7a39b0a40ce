import { Module } from '@nestjs/common';
import { AuthorizationModule } from '../authorization/authorization.module.js';
import { Authenticator } from './authenticator.js';
import { OAuthTokenVerifier } from './oauth-token-verifier.js';
import { TokenAuthenticator } from './token-authenticator.js';

@Module({
  imports: [AuthorizationModule],
  providers: [Authenticator, OAuthTokenVerifier, TokenAuthenticator],
  exports: [Authenticator, TokenAuthenticator, AuthorizationModule],
})
export class AuthenticationModule {}
