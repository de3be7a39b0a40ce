/** The files and flags for a kube-apiserver that uses Postern's webhooks. */
import { posix } from 'node:path';
import { base64, KUBERNETES_WEBHOOKS, SCOPES_KEY } from '@postern/api';
import { singleContextKubeconfig } from '../client/kubeconfig.js';

const TOKEN_WEBHOOK = 'token-webhook.kubeconfig';
const AUTHORIZATION_WEBHOOK = 'authorization-webhook.kubeconfig';
const AUTHORIZATION_CONFIG = 'authorization-config.yaml';

interface Setup {
  url: string;
  /** Unset if the system's root CAs trust the server. */
  ca?: string;
  token: string;
  installDir: string;
}

/** The documents by file name. */
export function documentsOf(setup: Setup): Record<string, object> {
  return {
    [TOKEN_WEBHOOK]: kubeconfig(setup, KUBERNETES_WEBHOOKS.authenticate),
    [AUTHORIZATION_WEBHOOK]: kubeconfig(setup, KUBERNETES_WEBHOOKS.authorize),
    [AUTHORIZATION_CONFIG]: authorizationConfig(posix.join(setup.installDir, AUTHORIZATION_WEBHOOK)),
  };
}

export const flagsOf = (installDir: string) => [
  `--authentication-token-webhook-config-file=${posix.join(installDir, TOKEN_WEBHOOK)}`,
  '--authentication-token-webhook-version=v1',
  '--authentication-token-webhook-cache-ttl=0s',
  `--authorization-config=${posix.join(installDir, AUTHORIZATION_CONFIG)}`,
];

function kubeconfig({ url, ca, token }: Setup, path: string): object {
  const cluster = { server: url + path, ...(ca && { 'certificate-authority-data': base64(ca) }) };
  return singleContextKubeconfig('webhook', cluster, 'kube-apiserver', { token });
}

/**
 * A scoped token goes to Postern before the cluster's RBAC, and is denied if Postern is down. For other callers
 * the order changes no decision, so RBAC goes first and the cluster's controllers never wait for Postern.
 */
function authorizationConfig(kubeConfigFile: string): object {
  const webhook = (name: string, fields: object) => ({
    type: 'Webhook',
    name,
    webhook: {
      connectionInfo: { type: 'KubeConfigFile', kubeConfigFile },
      subjectAccessReviewVersion: 'v1',
      timeout: '3s',
      // Zero would mean the default of five minutes.
      authorizedTTL: '1ns',
      unauthorizedTTL: '1ns',
      ...fields,
    },
  });
  return {
    apiVersion: 'apiserver.config.k8s.io/v1',
    kind: 'AuthorizationConfiguration',
    authorizers: [
      { type: 'Node', name: 'node' },
      webhook('postern-scopes', {
        failurePolicy: 'Deny',
        matchConditionSubjectAccessReviewVersion: 'v1',
        matchConditions: [{ expression: `'${SCOPES_KEY}' in request.extra` }],
      }),
      { type: 'RBAC', name: 'rbac' },
      webhook('postern', { failurePolicy: 'NoOpinion' }),
    ],
  };
}
