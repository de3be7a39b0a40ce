import { Module } from '@nestjs/common';
import { ConfigurationModule } from '../configuration/configuration.module.js';
import { PasswordFilesHandlers } from './password-files.handlers.js';
import { PasswordSecrets } from './password-secrets.js';

@Module({ imports: [ConfigurationModule], providers: [PasswordFilesHandlers, PasswordSecrets] })
export class LocalUsersModule {}
