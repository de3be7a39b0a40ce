import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { EncryptedCookies } from './encrypted-cookies.js';
import { AddressLimiter } from './oauth-controller.js';
import { OAuthErrorFilter } from './oauth-error.filter.js';
import { StatusController } from './status.controller.js';

@Module({
  controllers: [StatusController],
  providers: [{ provide: APP_FILTER, useClass: OAuthErrorFilter }, AddressLimiter, EncryptedCookies],
  exports: [AddressLimiter, EncryptedCookies],
})
export class HttpModule {}
