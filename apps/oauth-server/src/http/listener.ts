import { constants, randomUUID } from 'node:crypto';
import cookie from '@fastify/cookie';
import helmet from '@fastify/helmet';
import { listenerCertificate } from '@postern/pki';
import type { HttpsListener } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import { CONTENT_SECURITY_POLICY } from '../pages/pages.js';

const BODY_LIMIT_BYTES = 64 * 1024;

export function oauthListener(settings: Settings): HttpsListener {
  return {
    port: settings.oauthPort,
    certificate: listenerCertificate(settings),
    bodyLimit: BODY_LIMIT_BYTES,
    // The identity service verifies a proxy's certificate. A resumed TLS session would not have the chain.
    tls: { rejectUnauthorized: false, secureOptions: constants.SSL_OP_NO_TICKET },
    async setUp(app) {
      const fastify = app.getHttpAdapter().getInstance();
      fastify.setGenReqId(() => randomUUID());
      fastify.addContentTypeParser(
        'application/x-www-form-urlencoded',
        { parseAs: 'string' },
        (_request, body, done) => done(null, new URLSearchParams(String(body))),
      );
      await fastify.register(cookie);
      await fastify.register(helmet, {
        contentSecurityPolicy: { useDefaults: false, directives: CONTENT_SECURITY_POLICY },
        xFrameOptions: { action: 'deny' },
        // This header would break an application that logs in through a pop-up.
        crossOriginOpenerPolicy: false,
        // HSTS would apply to every other port of the host too, `localhost` included.
        strictTransportSecurity: false,
      });
      fastify.addHook('onRequest', (_request, reply, done) => {
        void reply.headers({ 'cache-control': 'no-store', pragma: 'no-cache' });
        done();
      });
    },
  };
}
