/** The files and flags of a kube-apiserver that asks Postern. */
import { posix } from 'node:path';
import { KUBERNETES_WEBHOOKS, SCOPES_KEY } from '@postern/api';

const TOKEN_WEBHOOK = 'token-webhook.kubeconfig';
const AUTHORIZATION_WEBHOOK = 'authorization-webhook.kubeconfig';
const AUTHORIZATION_CONFIG = 'authorization-config.yaml';

interface Setup {
  url: string;
  /** Unset where the system's authorities vouch for the server. */
  ca?: string;
  token: string;
  installDir: string;
}

/** By file name. */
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
  const trust = ca && { 'certificate-authority-data': Buffer.from(ca).toString('base64') };
  return {
    apiVersion: 'v1',
    kind: 'Config',
    clusters: [{ name: 'postern', cluster: { server: url + path, ...trust } }],
    users: [{ name: 'kube-apiserver', user: { token } }],
    contexts: [{ name: 'webhook', context: { cluster: 'postern', user: 'kube-apiserver' } }],
    'current-context': 'webhook',
  };
}

/**
 * A scoped token meets Postern ahead of the cluster's RBAC, and is denied if Postern is away. For anyone
 * else the order changes no answer, so RBAC goes first and the cluster's controllers never wait for Postern.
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
