import { Module } from '@nestjs/common';
import { RegistrationModule } from '../registration/registration.module.js';
import { RemovalHandlers } from './removal.handlers.js';

@Module({ imports: [RegistrationModule], providers: [RemovalHandlers] })
export class RemovalModule {}
