import { Module } from '@nestjs/common';
import { SecretIssuer } from './issuer.js';
import { RegistryHostsReconciler } from './registry-hosts.reconciler.js';
import { SecretHandlers } from './secret.handlers.js';

@Module({ providers: [RegistryHostsReconciler, SecretHandlers, SecretIssuer], exports: [SecretIssuer] })
export class SecretsModule {}
