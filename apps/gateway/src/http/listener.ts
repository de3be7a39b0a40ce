import { badRequest, LIMITS } from '@postern/api';
import { listenerCertificate } from '@postern/pki';
import type { HttpsListener } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import { clientAuthorities } from '../authentication/client-certificate.js';
import { sendRefusal } from './replies.js';

export async function apiListener(settings: Settings): Promise<HttpsListener> {
  return {
    port: settings.port,
    certificate: listenerCertificate(settings),
    // A bad certificate gets a 401 that a client can show, in place of a failed handshake.
    tls: { ca: await clientAuthorities(settings), requestCert: true, rejectUnauthorized: false },
    bodyLimit: LIMITS.bodyBytes,
    onBadUrl: (reply) => sendRefusal(reply, badRequest('the path has a broken percent-encoding')),
    setUp(app) {
      // A controller gets a body as bytes, and decodes it once the request is authorized.
      const fastify = app.getHttpAdapter().getInstance();
      fastify.removeAllContentTypeParsers();
      fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes, done) => done(null, bytes));
    },
  };
}
