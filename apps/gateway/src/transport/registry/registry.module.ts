import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module.js';
import { RegistryController } from './registry.controller.js';

@Module({ imports: [HttpModule], controllers: [RegistryController] })
export class RegistryModule {}
