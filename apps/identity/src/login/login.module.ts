import { Module } from '@nestjs/common';
import { ConfigurationModule } from '../configuration/configuration.module.js';
import { LoginController } from './login.controller.js';
import { Logins } from './logins.js';

@Module({ imports: [ConfigurationModule], controllers: [LoginController], providers: [Logins] })
export class LoginModule {}
