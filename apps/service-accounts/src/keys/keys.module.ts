import { Module } from '@nestjs/common';
import { ResealingHandlers } from './resealing.handlers.js';
import { SigningKeyHandlers } from './signing-key.handlers.js';

@Module({ providers: [ResealingHandlers, SigningKeyHandlers] })
export class KeysModule {}
