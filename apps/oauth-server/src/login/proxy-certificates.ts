import type { Server } from 'node:https';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { OAUTH_CONFIG_NAME, OAuthConfig } from '@postern/api';
import { View } from '@postern/event-store';

/** Requests client certificates only while a proxy is configured, because browsers then prompt the user. */
@Injectable()
export class ProxyCertificates implements OnApplicationBootstrap {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly view: View,
  ) {}

  onApplicationBootstrap(): void {
    const server = this.host.httpAdapter.getHttpServer() as Server & { requestCert: boolean };
    server.prependListener('connection', () => {
      const providers = this.view.get(OAuthConfig, OAUTH_CONFIG_NAME)?.spec.identityProviders ?? [];
      server.requestCert = providers.some(({ type }) => type === 'RequestHeader');
    });
  }
}
