import { Module } from '@nestjs/common';
import { HttpModule } from '../http/http.module.js';
import { WebhooksController } from './webhooks.controller.js';

@Module({ imports: [HttpModule], controllers: [WebhooksController] })
export class WebhooksModule {}
