import type { Cluster } from '@postern/api';
import type { ClusterApi } from '@postern/cluster-account';
import { ApiError, bodyOf, ignoring } from '../client/api-client.js';
import { type Connection, resolveConnection, withCredentials } from '../client/connection.js';
import { Transport, Unreachable } from '../client/transport.js';
import { CommandError } from '../command-error.js';

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

export interface ClusterKubeconfigOptions {
  clusterKubeconfig: string;
  clusterContext?: string;
}

type Endpoint = Pick<Cluster['spec'], 'server' | 'certificateAuthority' | 'tlsServerName'>;

/** Talks to a cluster as its administrator. It is the only client that writes to a server that is not Postern. */
export class AdminClient implements ClusterApi {
  private readonly transport: Transport;

  private constructor(
    private readonly connection: Connection,
    /** How the kubeconfig reaches the cluster, without any credential. */
    readonly endpoint: Endpoint,
  ) {
    this.transport = new Transport(connection.tls);
  }

  static async open({ clusterKubeconfig, clusterContext }: ClusterKubeconfigOptions): Promise<AdminClient> {
    const connection = await resolveConnection({
      kubeconfig: clusterKubeconfig,
      context: clusterContext,
    }).catch((error: unknown) => {
      throw error instanceof CommandError ? kubeconfigError(clusterKubeconfig, error) : error;
    });
    const endpoint = endpointOf(connection, clusterKubeconfig);
    return new AdminClient(await withCredentials(connection), endpoint);
  }

  get(path: string): Promise<unknown> {
    return this.send('GET', path).catch(ignoring('NotFound'));
  }

  create(collection: string, body: object, headers?: Record<string, string>): Promise<unknown> {
    return this.send('POST', collection, body, headers);
  }

  /** A server-side apply, which takes over the fields of other managers. */
  apply(path: string, body: object): Promise<unknown> {
    const headers = { 'content-type': 'application/apply-patch+yaml' };
    return this.send('PATCH', `${path}?fieldManager=postern&force=true`, body, headers);
  }

  patch(path: string, body: object): Promise<unknown> {
    return this.send('PATCH', path, body, { 'content-type': 'application/merge-patch+json' });
  }

  delete(path: string): Promise<unknown> {
    return this.send('DELETE', path).catch(ignoring('NotFound'));
  }

  private async send(method: string, path: string, body?: object, extra?: Record<string, string>) {
    const { server, token } = this.connection;
    const headers = {
      accept: 'application/json',
      ...(body && { 'content-type': 'application/json' }),
      ...(token && { authorization: `Bearer ${token}` }),
      ...extra,
    };
    const response = await this.transport
      .request(server + path, { method, headers, body: JSON.stringify(body) })
      .catch((error: unknown) => {
        // That flag is for Postern's certificate.
        const hint = /pass its CA with --certificate-authority$/;
        throw error instanceof Unreachable
          ? new Unreachable(error.message.replace(hint, "put its CA in the cluster's kubeconfig"))
          : error;
      });
    if (response.statusCode === 401)
      throw new ApiError(
        401,
        'Unauthorized',
        `${server} rejects the credentials of --cluster-kubeconfig (Unauthorized)`,
      );
    return bodyOf(response, `${server} answered HTTP ${response.statusCode}, and not as Kubernetes does`);
  }
}

/** The usual advice for a missing server is to log in to Postern. */
const kubeconfigError = (file: string, { message }: Error) =>
  new CommandError(
    message.startsWith('no server is configured')
      ? `${file} has no current context with a server: pass --cluster-context`
      : `--cluster-kubeconfig: ${message}`,
  );

function endpointOf({ server, tls }: Connection, file: string): Endpoint {
  if (!tls.rejectUnauthorized)
    throw new CommandError(
      `${file} sets insecure-skip-tls-verify. Postern sends a powerful token to the cluster, so it needs the cluster's certificate-authority`,
    );
  if (new URL(server).pathname !== '/')
    throw new CommandError(
      `${file} reaches the cluster through a proxy, at ${server}. Pass a kubeconfig for the cluster's own API server`,
    );
  // A bundle may also hold comments, or even a key.
  const certificates = tls.ca?.match(CERTIFICATE)?.map((pem) => `${pem.replace(/\s*\n\s*/g, '\n')}\n`);
  if (tls.ca !== undefined && !certificates)
    throw new CommandError(`the certificate-authority in ${file} holds no PEM certificate`);
  return { server, certificateAuthority: certificates?.join(''), tlsServerName: tls.servername };
}
