import { Module } from '@nestjs/common';
import { EscalationModule } from '../escalation/escalation.module.js';
import { ClientCertificatesHandlers } from './client-certificates.handlers.js';

@Module({ imports: [EscalationModule], providers: [ClientCertificatesHandlers] })
export class ClientCertificatesModule {}
