import { Module } from '@nestjs/common';
import { ConnectionModule } from '../connection/connection.module.js';
import { RegistrationModule } from '../registration/registration.module.js';
import { CredentialRenewer } from './credential-renewer.js';
import { CredentialController } from './credential.controller.js';
import { RotationHandlers } from './rotation.handlers.js';

@Module({
  imports: [ConnectionModule, RegistrationModule],
  controllers: [CredentialController],
  providers: [CredentialRenewer, RotationHandlers],
  exports: [CredentialRenewer],
})
export class CredentialsModule {}
