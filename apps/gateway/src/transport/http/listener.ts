import { badRequest } from '@postern/api';
import { listenerCertificate } from '@postern/pki';
import type { HttpsListener } from '@postern/runtime';
import type { Settings } from '@postern/settings';
import { clientAuthorities } from '../../authentication/client-certificate.js';
import { sendError } from './replies.js';

export async function apiListener(settings: Settings): Promise<HttpsListener> {
  return {
    port: settings.port,
    certificate: listenerCertificate(settings),
    // A bad certificate gets a 401 that a client can show, in place of a failed handshake.
    tls: { ca: await clientAuthorities(settings), requestCert: true, rejectUnauthorized: false },
    onBadUrl: (reply) => sendError(reply, badRequest('the path has a broken percent-encoding')),
    setUp(app) {
      // A controller reads a body itself, within the caller's limits.
      const fastify = app.getHttpAdapter().getInstance();
      fastify.removeAllContentTypeParsers();
      fastify.addContentTypeParser('*', (_request, _body, done) => done(null));
    },
  };
}
