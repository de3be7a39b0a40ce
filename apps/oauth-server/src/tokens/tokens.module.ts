import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { HttpModule } from '../http/http.module.js';
import { LoginModule } from '../login/login.module.js';
import { RevocationModule } from '../revocation/revocation.module.js';
import { ActivityController } from './activity.controller.js';
import { TokenActivity } from './activity.js';
import { Codes } from './codes.js';
import { TokenInfoController } from './token-info.controller.js';
import { TokenRequestController } from './token-request.controller.js';
import { TokenController } from './token.controller.js';
import { TokensHandlers } from './tokens.handlers.js';

@Module({
  imports: [ClientsModule, HttpModule, LoginModule, RevocationModule],
  controllers: [ActivityController, TokenController, TokenInfoController, TokenRequestController],
  providers: [Codes, TokenActivity, TokensHandlers],
  exports: [Codes, TokenActivity],
})
export class TokensModule {}
