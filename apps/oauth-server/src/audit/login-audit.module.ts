import { Global, Module } from '@nestjs/common';
import { AuditModule } from '@postern/audit';
import { LoginAudit } from './login-audit.js';

@Global()
@Module({ imports: [AuditModule], providers: [LoginAudit], exports: [LoginAudit] })
export class LoginAuditModule {}
