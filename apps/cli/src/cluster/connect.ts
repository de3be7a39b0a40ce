import { Cluster, ClusterCredentialRotation, clusterPath, Namespace, typeMetaOf } from '@postern/api';
import { cleanupCommands, identify, newCredential, UnsuitableCluster } from '@postern/cluster-account';
import { type ApiClient, ApiError, connect, isApiError } from '../client/api-client.js';
import type { ClientOptions } from '../client/options.js';
import { serverUrl } from '../client/server-url.js';
import { CommandError } from '../command-error.js';
import { note, print, warn } from '../terminal/print.js';
import { AdminClient, type ClusterKubeconfigOptions } from './admin-client.js';
import { awaitAdmission } from './await-admission.js';
import { type ClusterChange, requireAcceptable, storeWithToken } from './cluster-writes.js';
import { Installation } from './installation.js';
import { isAnother } from './owner.js';
import { requireAdministrator, requirePrivateNamespace } from './preflight.js';
import { describeSelection, selectionOf, type SelectionOptions } from './selection.js';

interface AddOptions extends ClientOptions, ClusterKubeconfigOptions, SelectionOptions {
  clusterServer?: string;
  takeOver?: boolean;
}

export async function addCluster(name: string, options: AddOptions): Promise<void> {
  const api = await connect(options);
  const admin = await AdminClient.open(options);
  const server = serverUrl(options.clusterServer ?? admin.endpoint.server);
  const clusters = await api.list(Cluster);
  const existing = clusters.find(({ metadata }) => metadata.name === name);
  const spec = { ...admin.endpoint, server, ...selectionOf(options) };
  const cluster = await register(api, admin, { name, existing, spec }, clusters, options.takeOver);
  print(`cluster "${name}" ${existing ? 'updated' : 'added'}`);
  note(describeSelection(cluster));
  note(`People log in with: oc login ${api.connection.server}${clusterPath(name)}`);
  warnIfPaused(cluster);
}

export async function rotateCredential(
  name: string,
  { clusterKubeconfig, clusterContext, ...options }: ClientOptions & Partial<ClusterKubeconfigOptions>,
): Promise<void> {
  if (clusterContext && !clusterKubeconfig)
    throw new CommandError('--cluster-context needs --cluster-kubeconfig');
  const api = await connect(options);
  const { status } = clusterKubeconfig
    ? await reconnect(api, name, { clusterKubeconfig, clusterContext })
    : ((await api.send(
        'POST',
        `${api.pathOf(Cluster, name)}/rotate`,
        typeMetaOf(ClusterCredentialRotation),
      )) as ClusterCredentialRotation);
  print(`credential of cluster "${name}" rotated`);
  note(
    `The old one is revoked. The new one is valid until ${status?.credentialExpiresAt ?? 'an unknown time'}, and Postern renews it.`,
  );
}

async function reconnect(api: ApiClient, name: string, options: ClusterKubeconfigOptions): Promise<Cluster> {
  const existing = await api.get(Cluster, name);
  const cluster = await register(api, await AdminClient.open(options), { name, existing, spec: {} }, [
    existing,
  ]);
  warnIfPaused(cluster);
  return cluster;
}

function warnIfPaused({ metadata: { name }, spec }: Cluster): void {
  if (spec.paused)
    warn(`cluster "${name}" is paused. To let Postern manage it, run: postern cluster resume ${name}`);
}

/** Makes every check that it can before it changes the cluster. */
async function register(
  api: ApiClient,
  admin: AdminClient,
  change: ClusterChange,
  clusters: readonly Cluster[],
  takeOver = false,
): Promise<Cluster> {
  try {
    await requireAcceptable(api, change);
    await requireAdministrator(admin);
    requireSameCluster(change, (await identify(admin)).id, clusters);
    const installation = new Installation(admin, change.name);
    // The project `default` cannot be deleted, so its UID outlasts a restore and a new address.
    const self = { id: (await api.get(Namespace, 'default')).metadata.uid, url: api.connection.server };
    const owner = await installation.owner();
    if (owner && isAnother(owner, self, change.existing) && !takeOver)
      throw new CommandError(
        `this cluster is connected to another Postern, at ${owner.url ?? 'an unknown address'}. Remove it there, or ` +
          `run "postern cluster add" with --take-over, which revokes that one's credential`,
      );
    await requirePrivateNamespace(admin);

    const undo = owner || change.existing ? undefined : () => rollBack(installation, change.name);
    const { cluster, credential } = await installAndStore(api, admin, installation, change, undo);
    await installation
      .setOwner(self)
      .then(() => credential.revokeEarlier())
      .catch((error: unknown) => {
        const why = error instanceof Error ? error.message : String(error);
        throw new CommandError(
          `the new credential is in use, but an earlier one may still be valid: ${why}. Run this command again`,
        );
      });
    return cluster;
  } catch (error) {
    throw error instanceof UnsuitableCluster
      ? new CommandError(`${admin.endpoint.server}: ${error.message}`)
      : error;
  }
}

function requireSameCluster(
  { name, existing }: ClusterChange,
  id: string,
  clusters: readonly Cluster[],
): void {
  const twin = clusters.find(({ status }) => status?.id === id);
  if (twin && twin !== existing)
    throw new CommandError(`this cluster is already connected as "${twin.metadata.name}"`);
  if (existing && !twin)
    throw new CommandError(
      `"${name}" is another cluster, at ${existing.spec.server}. Check --cluster-context, or first run: postern cluster remove ${name}`,
    );
}

async function installAndStore(
  api: ApiClient,
  admin: AdminClient,
  installation: Installation,
  change: ClusterChange,
  undo?: () => Promise<void>,
) {
  const credential = await installation
    .install()
    .then(() => awaitAdmission(admin))
    .then(() => newCredential(admin))
    .catch(async (error: unknown) => {
      await undo?.();
      throw error;
    });
  try {
    return { credential, cluster: await storeWithToken(api, change, credential.token) };
  } catch (error) {
    // After any other failure, Postern may have stored the token.
    if (error instanceof ApiError && error.code < 500) {
      await credential.discard();
      // After a conflict, the account is that of whoever was faster.
      if (!isApiError(error, 409)) await undo?.();
    }
    throw error;
  }
}

async function rollBack(installation: Installation, name: string): Promise<void> {
  await installation.uninstall().catch(() => {
    warn("Postern's account may be left in the cluster. To remove it, run:");
    for (const command of cleanupCommands(name)) note(`  ${command}`);
  });
}
