import { Module } from '@nestjs/common';
import { RegistryTokensController } from './registry-tokens.controller.js';
import { TokenIdentityController } from './token-identity.controller.js';
import { TokenRequestHandlers } from './token-request.handlers.js';

@Module({
  controllers: [RegistryTokensController, TokenIdentityController],
  providers: [TokenRequestHandlers],
})
export class TokensModule {}
