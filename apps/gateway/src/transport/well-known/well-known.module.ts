import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module.js';
import { WellKnownController } from './well-known.controller.js';

@Module({ imports: [HttpModule], controllers: [WellKnownController] })
export class WellKnownModule {}
